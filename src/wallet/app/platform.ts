import type { NetworkName } from '../../bitcoin/networks.ts';
import type { ChainSource, ScriptSource } from '../../node/ports/chain.ts';
import type { Environment } from '../../node/ports/environment.ts';
import type { Http } from '../../node/ports/http.ts';
import type { SnapshotSource } from '../../node/ports/snapshots.ts';
import type { Dial } from '../../node/ports/sockets.ts';
import type { Store } from '../../node/ports/store.ts';
import type { Vault } from '../../node/ports/vault.ts';
import type { Watchtower } from '../../node/ports/watchtower.ts';
import type { Realm } from '../app-api.ts';
import type { BackupConnector } from '../backup/api.ts';
import type { DialRelay } from '../nwc/api.ts';
import type { Fetch } from './sandbox-client.ts';

export type StartedChain = ChainSource & ScriptSource & { stop(): void };

/** Where one wallet is kept. */
export interface WalletStorage {
  readonly vault: Vault;
  openStore(): Promise<Store>;
  /** Deletes all of the store at once. It must be closed. */
  deleteStore(): Promise<void>;
}

/** What the app needs of the browser that it runs in. */
export interface Platform {
  readonly environment: Environment;
  /** The folder that the app is served from, with its final slash. */
  readonly pageUrl: string;
  readonly fetch: Fetch;
  readonly http: Http;
  /** Reaches WebSocket peers. */
  readonly dial: Dial;
  /** Reaches TCP peers as well. */
  dialThrough(gatewayUrl: string): Dial;
  readonly dialRelay: DialRelay;
  snapshotsAt(url: string): SnapshotSource;
  towerAt?(url: string): Watchtower;
  backupAt(url: string): BackupConnector;
  /** One lock guards every wallet and the preferences. Resolves to its release, or `undefined` if another tab keeps it. */
  acquireLock(request: {
    readonly takeOver: boolean;
    onHolderSilent(): void;
    onHandOverRequest(): void;
  }): Promise<(() => void) | undefined>;
  openPreferences(): Promise<Store>;
  /** No two realms share any of it. */
  storageOf(realm: Realm): WalletStorage;
  /** Starts a chain source on a list of Electrum servers, or on one whose URL is asked for before each connection. */
  startChain(store: Store, network: NetworkName, servers: readonly string[] | (() => Promise<string>)): StartedChain;
}
