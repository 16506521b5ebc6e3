/** What the browser's and Node.js's entry points share. */

import { vssClient } from '../adapters/backup/vss-client.ts';
import { ElectrumChain } from '../adapters/electrum/electrum-chain.ts';
import { snapshotServer } from '../adapters/gossip/snapshot-server.ts';
import { fetchHttp } from '../adapters/http/fetch-http.ts';
import type { DialText } from '../adapters/sockets/text-socket.ts';
import { systemEnvironment } from '../adapters/system-environment.ts';
import { towerClient } from '../adapters/watchtower/tower-client.ts';
import type { NetworkName } from '../bitcoin/networks.ts';
import { loadCrypto } from '../crypto/index.ts';
import type { ChainSource, ScriptSource } from '../node/ports/chain.ts';
import type { Environment, Log } from '../node/ports/environment.ts';
import type { Dial } from '../node/ports/sockets.ts';
import type { Store } from '../node/ports/store.ts';
import type { Wallet, WalletOptions } from '../wallet/api.ts';
import { nameResolver } from '../wallet/names/resolver.ts';
import { generatePhrase } from '../wallet/phrase.ts';
import { networkNamed, openWallet } from '../wallet/wallet.ts';

export interface PlatformWalletOptions
  extends Pick<WalletOptions, 'phrase' | 'network' | 'config' | 'onEvent' | 'names' | 'provider'> {
  /** The URL of an Electrum server; or of several, which stand in for each other and check each other. */
  readonly electrum: string | readonly string[];
  /**
   * The URL of a Rapid Gossip Sync server, up to the timestamp: `https://example.com/gossip/snapshot`.
   * Without it, the wallet has only invoices' route hints and the setting `peerGossip`, which is off in a browser.
   */
  readonly snapshots?: string;
  /** The URL of a watchtower, such as `https://example.com/tower`. */
  readonly tower?: string;
  /** A DNS over HTTPS server, which learns the names that are paid. Without it or `names`, no name can be. */
  readonly dohUrl?: string;
  /** The URL of a VSS server that keeps an encrypted backup: `https://example.com/vss`. */
  readonly backup?: string;
  /** Silent by default. */
  readonly log?: Log;
}

export interface ElectrumOptions {
  readonly url: string | readonly string[];
  readonly network: NetworkName;
  /** Keeps the checked headers, so that a start need not fetch them again. */
  readonly store?: Store;
  readonly environment: Environment;
}

/** It connects in the background, and keeps trying until it is stopped. */
export type RunningChain = ChainSource & ScriptSource & { stop(): void };

export interface Platform {
  readonly dial: Dial;
  readonly dialText: DialText;
  /** Resolves once this process is the store's only writer, which it stays until the store is closed. */
  openStore(): Promise<Store>;
}

/** A new recovery phrase of twelve words, from the platform's secure randomness. */
export const newPhrase = (): string => generatePhrase(systemEnvironment().entropy);

export async function startElectrumOver(dial: DialText, options: ElectrumOptions): Promise<RunningChain> {
  await loadCrypto();
  return new ElectrumChain({ ...options, network: networkNamed(options.network), dial });
}

/** A wallet that owns its store and its chain source, and gives both up when it stops or fails to open. */
export async function openWalletOn(platform: Platform, options: PlatformWalletOptions): Promise<Wallet> {
  const { phrase, network, config, onEvent, electrum, dohUrl, log } = options;
  const environment = systemEnvironment(log);
  const snapshots = options.snapshots === undefined ? undefined : snapshotServer(options.snapshots);
  const tower = options.tower === undefined ? undefined : towerClient(options.tower);
  const names = dohUrl === undefined ? undefined : () => nameResolver({ network, environment, dohUrl });
  const { backup: url } = options;
  const backup: WalletOptions['backup'] =
    url === undefined ? undefined : (account) => vssClient({ ...account, url, clock: environment.clock });
  const store = await platform.openStore();
  let chain: RunningChain | undefined;
  const giveUp = (): Promise<void> => {
    chain?.stop();
    return store.close();
  };
  try {
    chain = await startElectrumOver(platform.dialText, { url: electrum, network, store, environment });
    const wallet = await openWallet({
      phrase,
      network,
      store,
      backup,
      chain,
      dial: platform.dial,
      dialRelay: platform.dialText,
      environment,
      snapshots,
      tower,
      names: options.names ?? names,
      http: fetchHttp(),
      config,
      onEvent,
      provider: options.provider,
    });
    let stopping: Promise<void> | undefined;
    return {
      ...wallet,
      stop() {
        stopping ??= wallet.stop().finally(giveUp);
        return stopping;
      },
    };
  } catch (error) {
    await giveUp();
    throw error;
  }
}
