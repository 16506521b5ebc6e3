import { useSyncExternalStore } from 'react';

export interface Observable<T> {
  get(): T;
  set(value: T): void;
  use(): T;
  /** Returns the way to stop listening. */
  subscribe(listener: () => void): () => void;
}

/** A value that lives outside React. A component that calls `use` is drawn again when it is set. */
export function observable<T>(initial: T): Observable<T> {
  const listeners = new Set<() => void>();
  let current = initial;
  const get = () => current;
  const subscribe = (listener: () => void) => {
    listeners.add(listener);
    return () => void listeners.delete(listener);
  };
  return {
    get,
    subscribe,
    set(value) {
      current = value;
      for (const listener of listeners) listener();
    },
    use: function useValue() {
      return useSyncExternalStore(subscribe, get);
    },
  };
}
