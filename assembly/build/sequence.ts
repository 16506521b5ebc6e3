/** `[item(0), …, item(count - 1)]`: the loop that a generator unrolls. */
export const times = <T>(count: number, item: (index: number) => T): T[] =>
  Array.from({ length: count }, (_, index) => item(index));
