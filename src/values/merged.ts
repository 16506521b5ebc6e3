/**
 * `{ ...base, ...more }`, for the path that every payment takes. In Node.js 20 a literal that begins with a spread and
 * adds a field has a new shape every time, which slows all the code that it passes through.
 */
export const merged = <Base extends object, const More extends object>(base: Base, more: More) =>
  Object.assign({}, base, more) as Omit<Base, keyof More> & More;
