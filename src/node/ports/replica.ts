import type { Cancel } from './environment.ts';

/** Whether this device is the wallet's one writer. `unknown` if the server cannot say. */
export type Fence = 'sole' | 'replaced' | 'unknown';

/**
 * A copy of the node's store on another machine, from which another device may take over. It learns of commits by
 * wrapping that store. Channels' messages and funding transactions wait for it; claims and justice never do.
 */
export interface Replica {
  /** Why nothing can be copied just now. Meanwhile the node has no peers, and refuses new payments and channels. */
  readonly problem: string | undefined;
  /**
   * Runs `action` once all that the store has committed so far is copied: at once if it is, and never on a device that
   * has been replaced. Actions run in the order in which they were given.
   */
  afterCopy(action: () => void): void;
  /** Asks the server now whether this device is still the writer. Never rejects. With the copy turned off, `sole`. */
  checkFence(): Promise<Fence>;
  /**
   * Sets the one listener that hears when the server turns out not to hold this device's state, and so may have
   * forgotten a takeover. The copy is not written again, which hides that, until the listener has resolved.
   */
  onLapse(listener: () => Promise<void>): void;
  /** Calls `listener` whenever `problem` may have changed. */
  onChange(listener: () => void): Cancel;
}
