/**
 * Works out `compute` once for each object, and keeps the result for as long as that object lives. Neither may be
 * changed afterwards.
 */
export function remembered<Source extends object, Result extends object | string>(
  compute: (source: Source) => Result,
): (source: Source) => Result {
  const known = new WeakMap<Source, Result>();
  return (source) => {
    let result = known.get(source);
    if (result === undefined) {
      result = compute(source);
      known.set(source, result);
    }
    return result;
  };
}
