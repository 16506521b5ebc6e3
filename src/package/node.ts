/** `leyden-wallet/node`: the adapters for Node.js, and a wallet made of them. */
import { join } from 'node:path';
import { dialNode, dialTextNode } from '../adapters/sockets/node.ts';
import { openPostgresStore } from '../adapters/storage/postgres.ts';
import { openSqliteStore } from '../adapters/storage/sqlite.ts';
import type { Store } from '../node/ports/store.ts';
import { LeydenError } from '../values/errors.ts';
import type { Wallet } from '../wallet/api.ts';
import {
  type ElectrumOptions,
  openWalletOn,
  type PlatformWalletOptions,
  type RunningChain,
  startElectrumOver,
} from './platform-wallet.ts';

export { snapshotServer } from '../adapters/gossip/snapshot-server.ts';
export { fetchHttp } from '../adapters/http/fetch-http.ts';
export { listenTcp, listenWebSocket } from '../adapters/sockets/node.ts';
export { systemEnvironment } from '../adapters/system-environment.ts';
export { towerClient } from '../adapters/watchtower/tower-client.ts';
export { newPhrase } from './platform-wallet.ts';
export { dialNode as dial, openPostgresStore, openSqliteStore };

/** Give one of `dataDir` and `database`. */
export interface NodeWalletOptions extends PlatformWalletOptions {
  /** The folder for the wallet's SQLite file. It is made if it is missing. */
  readonly dataDir?: string;
  /** The `postgres://` URL of a database that holds no other wallet. */
  readonly database?: string;
}

/** A chain source on the Electrum server at a `tcp://`, `tls://`, `ws://` or `wss://` URL. */
export const startElectrum = (options: ElectrumOptions): Promise<RunningChain> =>
  startElectrumOver(dialTextNode, options);

/**
 * Opens the wallet in its storage, or creates it there, without waiting for the chain. `stop` closes everything.
 * Rejects with `storageLocked` if it is open elsewhere, and otherwise as `openWallet` does.
 */
export async function openNodeWallet(options: NodeWalletOptions): Promise<Wallet> {
  return openWalletOn({ dial: dialNode, dialText: dialTextNode, openStore: () => openStore(options) }, options);
}

async function openStore({ dataDir, database }: NodeWalletOptions): Promise<Store> {
  if (dataDir !== undefined && database === undefined) return openSqliteStore(join(dataDir, 'wallet.sqlite'));
  if (database !== undefined && dataDir === undefined) return openPostgresStore(database);
  throw new LeydenError('invalidArgument', 'Say where the wallet is kept: give one of dataDir and database.');
}
