import type { NetworkName } from '../../bitcoin/networks.ts';
import type { BackupServer } from '../../node/ports/backup-server.ts';
import type { Environment } from '../../node/ports/environment.ts';
import type { Store } from '../../node/ports/store.ts';

/** What the phrase gives for signing in to a backup server. Neither tells it anything about the wallet. */
export interface BackupAccount {
  readonly storeId: string;
  /** Signs requests. It cannot decrypt the backup. */
  readonly secret: Uint8Array;
}

/** Makes the client of a server, without asking it anything: `(account) => vssClient({ url, clock, ...account })`. */
export type BackupConnector = (account: BackupAccount) => BackupServer;

export interface BackupStatus {
  /**
   * - `off`: no server is set, or the user turned backup off.
   * - `current`: the server has everything.
   * - `catchingUp`: it has yet to answer, or the latest changes are on their way.
   * - `unreachable`: it is away, or refuses us. Lightning payments are paused, and it is tried again.
   * - `conflict`: it holds a backup that cannot be read, or one that was begun apart from this wallet's channels.
   *   Lightning payments are paused until `turnOff()` or `turnOn({ overwrite: true })`.
   * - `replaced`: another device has taken over, and this one has stopped. `restoreFromServer` takes over again.
   */
  readonly state: 'off' | 'current' | 'catchingUp' | 'unreachable' | 'conflict' | 'replaced';
  /** In the last three states, a sentence for people. */
  readonly problem?: string;
}

/** The wallet's encrypted copy on a server. `Wallet.onChange` tells of changes to its status. */
export interface WalletBackup {
  status(): BackupStatus;
  /**
   * Lets payments go on without a copy, across restarts. The backup is marked as out of date once the server can be
   * reached. Nothing then stops a second device, so warn the user first.
   */
  turnOff(): Promise<void>;
  /** Uploads the whole wallet again; follow that in `status`. With `overwrite`, it ends a `conflict` in our favour. */
  turnOn(options?: { readonly overwrite?: boolean }): Promise<void>;
  /** The wallet's store. What is written through this is backed up with the wallet; what is written past it is not. */
  readonly store: Store;
}

export interface RestoreProgress {
  /** Pieces of the backup that have been fetched, out of `total`. */
  readonly done: number;
  readonly total: number;
}

export interface RestoreOptions {
  readonly phrase: string;
  readonly network: NetworkName;
  /** Empty, or that of a device that was replaced. No wallet may be open on it. */
  readonly store: Store;
  readonly server: BackupConnector;
  readonly environment: Environment;
  readonly onProgress?: (progress: RestoreProgress) => void;
  /** Restores a backup that was turned off. Channels that were used since will close, so ask the user first. */
  readonly acceptStale?: boolean;
}
