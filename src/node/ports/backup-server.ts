/** The version that skips the check. A key written with it is at version 1 afterwards, whatever it was at. */
export const ANY_VERSION = -1;

/** Writes and deletions in one put, together. No VSS server takes more. */
export const MAX_PUT_ITEMS = 1000;

export interface KeyVersion {
  /** At most 600 characters. */
  readonly key: string;
  /** In a put, the version that the server must hold: 0 for a new key. Each write adds 1. */
  readonly version: number;
}

export interface BackupItem extends KeyVersion {
  readonly value: Uint8Array;
}

export interface BackupPut {
  /** The store's version, which starts at 0. Only a put that gives it checks it, and only such a put adds 1 to it. */
  readonly globalVersion?: number;
  readonly items: readonly BackupItem[];
  /** Deleting a key that is not there is a conflict, even with `ANY_VERSION`. */
  readonly deletes?: readonly KeyVersion[];
}

export interface BackupQuery {
  readonly prefix?: string;
  /** A server may give fewer, and LDK's never gives more than 100. */
  readonly pageSize?: number;
  /** The `next` of the page before. */
  readonly token?: string;
}

export interface BackupPage {
  /** Newest first, by when each key was created. Writing a key again does not move it. */
  readonly keys: KeyVersion[];
  /** Absent on the last page. */
  readonly next?: string;
  /** On the first page only, and read before the keys. */
  readonly globalVersion?: number;
}

/**
 * One user's one store on a VSS server. Every method rejects with:
 * - `backupConflict` if a version did not match. Nothing was written.
 * - `serverRefused` for a bad signature, a full quota or an invalid request. Nothing was written.
 * - `backupUnreachable` for no answer, a failure of the server, or anything that is not a VSS reply. A put may or may
 *   not have been written, and may still be.
 */
export interface BackupServer {
  /** `undefined` only if the server said, in VSS's own words, that there is no such key. */
  get(key: string): Promise<BackupItem | undefined>;
  /** All or nothing. The keys must be distinct. */
  put(request: BackupPut): Promise<void>;
  list(query?: BackupQuery): Promise<BackupPage>;
}
