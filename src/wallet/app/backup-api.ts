/** The part of `app-api.ts` that is about losing a device. Types only. */
import type { BackupStatus } from '../backup/api.ts';

export type { RestoreProgress } from '../backup/api.ts';

export type RestoreSource =
  /** Takes over from any other device. Where no server is set, this is the phrase alone. */
  | { readonly kind: 'server'; readonly acceptStale?: boolean }
  | { readonly kind: 'file'; readonly content: Uint8Array }
  /** On-chain coins, and what peers hand back. It never overwrites a backup. */
  | { readonly kind: 'phraseAlone' };

/** Short of `restored`, nothing has changed. `failed` says nothing about whether there is a backup. */
export type RestoreOutcome =
  { readonly kind: 'restored' | 'noBackup' | 'stale' } | { readonly kind: 'failed'; readonly problem: string };

/** These need no running node. */
export interface RecoveryActions {
  /** Only in the phase `welcome`. The phrase may be typed in any usual way, and `source` is the server by default. */
  restoreWallet(phrase: string, source?: RestoreSource): Promise<RestoreOutcome>;
  /** The way out of the phase `replaced`: fetches the backup, and stops the other device. */
  takeOverFromBackup(options?: { readonly acceptStale?: boolean }): Promise<RestoreOutcome>;
  /** The encrypted backup file, also of a wallet that will not start. */
  exportBackup(): Promise<{ readonly name: string; readonly content: Uint8Array }>;
  /** Compares the user's copy with the phrase, and rejects with `invalidPhrase` if they differ. */
  checkPhrase(typed: string): Promise<void>;
}

export interface BackupActions {
  turnBackupOff(): Promise<void>;
  /** With `overwrite`, it ends a `conflict` in this device's favour. */
  turnBackupOn(options?: { readonly overwrite?: boolean }): Promise<void>;
}

export interface BackupView extends BackupStatus {
  /** The server's host, if one is set. */
  readonly server?: string;
}
