import type { Write } from '../../node/ports/store.ts';
import { LeydenError, messageOf } from '../../values/errors.ts';

export const storeClosed = (): LeydenError => new LeydenError('storageFailed', 'The storage has been closed.');

export const newerSchema = (): LeydenError =>
  new LeydenError(
    'newerVersion',
    'This storage was written by a newer Leyden. Update to open it; nothing was changed.',
  );

/** A browser tells its errors apart by name. */
export const isNamed = (error: unknown, name: string): boolean =>
  error instanceof Object && 'name' in error && error.name === name;

/** A database's own error as ours. `action` completes "Could not …". */
export function storageFailure(action: string, cause: unknown): LeydenError {
  if (cause instanceof LeydenError) return cause;
  // Chromium gives this one no message.
  const isFull = isNamed(cause, 'QuotaExceededError');
  const reason = isFull ? 'the browser has no room left. Free some space on this device.' : messageOf(cause);
  return new LeydenError('storageFailed', `Could not ${action}: ${reason}`, { cause });
}

/**
 * Checks a whole batch before any of it is applied, and copies its values: the caller may reuse them, and a view
 * would drag the whole of its buffer into IndexedDB.
 */
export function checkedCopy(writes: readonly Write[]): Write[] {
  return writes.map(({ namespace, key, value }) => {
    if (
      typeof namespace !== 'string' ||
      typeof key !== 'string' ||
      !(value === undefined || ArrayBuffer.isView(value))
    ) {
      throw new LeydenError('invalidArgument', 'A write takes a namespace and a key as text, and a value as bytes.');
    }
    return { namespace, key, value: value && new Uint8Array(value) };
  });
}
