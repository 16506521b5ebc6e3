import { observable } from './observable.ts';

/**
 * A choice that this browser remembers and its tabs share; the first of `values` until one is made.
 * Where storage is switched off, it lasts until the page closes.
 */
export function preference<const Value extends string>(name: string, values: readonly [Value, ...Value[]]) {
  const key = `leyden-${name}`;
  const known = (text: string | null) => values.find((value) => value === text) ?? values[0];
  const choice = observable(values[0]);
  try {
    choice.set(known(localStorage.getItem(key)));
    addEventListener('storage', (event) => event.key === key && choice.set(known(event.newValue)));
  } catch {
    // The first value stands.
  }
  return {
    ...choice,
    set(value: Value): void {
      choice.set(value);
      try {
        localStorage.setItem(key, value);
      } catch {
        // It is only not remembered.
      }
    },
  };
}
