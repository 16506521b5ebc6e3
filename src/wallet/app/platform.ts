import type { ChainSource, ScriptSource } from '../../node/ports/chain.ts';
import type { Environment } from '../../node/ports/environment.ts';
import type { Http } from '../../node/ports/http.ts';
import type { SnapshotSource } from '../../node/ports/snapshots.ts';
import type { Dial } from '../../node/ports/sockets.ts';
import type { Store } from '../../node/ports/store.ts';
import type { Fetch } from './sandbox-client.ts';

export type StartedChain = ChainSource & ScriptSource & { stop(): void };

/** What the app needs of the browser that it runs in. */
export interface Platform {
  readonly environment: Environment;
  readonly dial: Dial;
  readonly fetch: Fetch;
  readonly snapshots: SnapshotSource;
  /** The sandbox's DNS over HTTPS server. */
  readonly dohUrl: string;
  readonly http: Http;
  readonly vault: {
    read(): Promise<string | undefined>;
    save(phrase: string): Promise<void>;
  };
  /** Resolves to the function that releases the lock, or to `undefined` if another tab keeps it. */
  acquireLock(request: {
    readonly takeOver: boolean;
    onHolderSilent(): void;
    onHandOverRequest(): void;
  }): Promise<(() => void) | undefined>;
  openStore(): Promise<Store>;
  /** Deletes all of the store at once. It must be closed. */
  deleteStore(): Promise<void>;
  /** Starts a chain source that asks `locate` for its server's URL before each connection. */
  startChain(store: Store, locate: () => Promise<string>): StartedChain;
}
