/** `leyden-wallet/browser`: the adapters for a page or a worker, and a wallet made of them. */
import { dialTextWebSocket, dialWebSocket } from '../adapters/sockets/browser.ts';
import { dialThroughGateway } from '../adapters/sockets/gateway.ts';
import { openExclusiveStore } from '../adapters/storage/exclusive.ts';
import { OFTEN_OFFLINE } from '../node/config.ts';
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
export { systemEnvironment } from '../adapters/system-environment.ts';
export { towerClient } from '../adapters/watchtower/tower-client.ts';
export { newPhrase } from './platform-wallet.ts';
export { dialThroughGateway, dialWebSocket as dial, openExclusiveStore as openIndexedDbStore };

export interface BrowserWalletOptions extends PlatformWalletOptions {
  /** Names the IndexedDB database and its Web Lock. Give each wallet of an origin its own. */
  readonly name: string;
  /** The `wss://` URL of a gateway such as `leyden serve`. Without it, no peer at a `tcp://` address is reached. */
  readonly gateway?: string;
}

/** A chain source on the Electrum server at a `ws://` or `wss://` URL. */
export const startElectrum = (options: ElectrumOptions): Promise<RunningChain> =>
  startElectrumOver(dialTextWebSocket, options);

/**
 * Opens the wallet called `name`, or creates it, without waiting for any server. `stop` closes everything.
 * Since a tab is often closed, peers wait 1,008 blocks after a force close and nothing is forwarded, unless
 * `config` says otherwise.
 * Rejects with `storageLocked` if another tab has it open, and otherwise as `openWallet` does.
 */
export async function openBrowserWallet(options: BrowserWalletOptions): Promise<Wallet> {
  const openStore = () => openExclusiveStore(options.name);
  const chosen = Object.entries(options.config ?? {}).filter(([, value]) => value !== undefined);
  const config = { ...OFTEN_OFFLINE, ...Object.fromEntries(chosen) };
  const dial = options.gateway === undefined ? dialWebSocket : dialThroughGateway(options.gateway, dialWebSocket);
  return openWalletOn({ dial, dialText: dialTextWebSocket, openStore }, { ...options, config });
}
