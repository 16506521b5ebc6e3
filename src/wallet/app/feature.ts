import type { EventHandler } from '../../node/events.ts';
import type { Store } from '../../node/ports/store.ts';
import type { Wallet } from '../api.ts';
import type { NetworkChoice } from '../app-api.ts';
import type { Platform } from './platform.ts';

/** What an optional part of the app gets once the wallet is open. Starting may read storage, but waits for no server. */
export interface FeatureContext {
  readonly platform: Platform;
  readonly choice: NetworkChoice;
  readonly wallet: Wallet;
  /** The wallet's own. Keep to a namespace of the feature's. */
  readonly store: Store;
  /** Says that the feature's view may have changed. */
  changed(): void;
  /** Hears the node's events, none of which is delivered before every feature has started. */
  onEvent(handler: EventHandler): void;
  /** Clean-ups run in reverse order, before the wallet stops, and also if a later feature fails to start. */
  onStop(cleanUp: () => void | Promise<void>): void;
}

/** The page calls `actions` by name, and draws `view()` as a part of the wallet's view. */
export interface Feature<Actions, View> {
  readonly actions: Actions;
  view(): View;
}
