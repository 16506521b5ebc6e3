/** The part of `app-api.ts` that is about the lock, and about deleting a wallet. Types only. */
import type { Lock, Secret } from '../../node/ports/vault.ts';

export type { Lock, Secret };

/** A `Secret` that does not open the present lock rejects with `unauthorized`, and nothing changes. */
export interface LockActions {
  /** Refuses the page everything until `unlock`. A running node runs on. Does nothing to a wallet without a lock. */
  lock(): Promise<void>;
  /** Of a wallet that is not locked, it only tries the secret. */
  unlock(secret: Secret): Promise<void>;
  /** For a secret that is lost. It takes the lock off. */
  unlockWithPhrase(typed: string): Promise<void>;
  /** A lock can be set only once the user's copy of the phrase has been checked. */
  changeLock(present: Secret, next: Secret): Promise<void>;
  recoveryPhrase(secret: Secret): Promise<string>;
  /** Removes the open wallet from this browser. One that may hold money goes only if `phrase` is its phrase. */
  deleteWallet(request: { readonly secret: Secret; readonly phrase?: string }): Promise<void>;
}

/** All that the page learns of a locked wallet. */
export interface LockedState {
  readonly phase: 'locked';
  readonly lock: Lock;
  /** Not until the first unlock after a start, since the node has no keys before it. */
  readonly isRunning: boolean;
  readonly hasPaymentInFlight: boolean;
}
