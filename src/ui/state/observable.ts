import { useSyncExternalStore } from 'react';

/** A value that lives outside React. A component that calls `use` is drawn again when it is set. */
export function observable<T>(initial: T): { get(): T; set(value: T): void; use(): T } {
  const listeners = new Set<() => void>();
  let current = initial;
  const get = () => current;
  const subscribe = (listener: () => void) => {
    listeners.add(listener);
    return () => void listeners.delete(listener);
  };
  return {
    get,
    set(value) {
      current = value;
      for (const listener of listeners) listener();
    },
    use: function useValue() {
      return useSyncExternalStore(subscribe, get);
    },
  };
}
