/** `leyden-wallet/node`: the adapters for Node.js, and a wallet made of them. */
import { join } from 'node:path';
import { dialNode, dialTextNode } from '../adapters/sockets/node.ts';
import { openSqliteStore } from '../adapters/storage/sqlite.ts';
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
export { newPhrase } from './platform-wallet.ts';
export { dialNode as dial, openSqliteStore };

export interface NodeWalletOptions extends PlatformWalletOptions {
  /** The folder for the wallet's database. It is made if it is missing. */
  readonly dataDir: string;
}

/** A chain source on the Electrum server at a `tcp://`, `tls://`, `ws://` or `wss://` URL. */
export const startElectrum = (options: ElectrumOptions): Promise<RunningChain> =>
  startElectrumOver(dialTextNode, options);

/**
 * Opens the wallet in `dataDir`, or creates it there, without waiting for any server. `stop` closes everything.
 * Rejects with `storageLocked` if it is open elsewhere, and otherwise as `openWallet` does.
 */
export async function openNodeWallet(options: NodeWalletOptions): Promise<Wallet> {
  const openStore = () => openSqliteStore(join(options.dataDir, 'wallet.sqlite'));
  return openWalletOn({ dial: dialNode, dialText: dialTextNode, openStore }, options);
}
