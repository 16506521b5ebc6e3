/** The sandbox's own Lightning nodes: real wallets on SQLite, which follow the chain through its Electrum server. */
import { join } from 'node:path';
import { ElectrumChain } from '../adapters/electrum/electrum-chain.ts';
import { dialNode, dialTextNode, listenTcp } from '../adapters/sockets/node.ts';
import { openSqliteStore } from '../adapters/storage/sqlite.ts';
import { systemEnvironment } from '../adapters/system-environment.ts';
import { NETWORKS } from '../bitcoin/networks.ts';
import type { ForwardingPolicy } from '../lightning/routing/hints.ts';
import type { LiquidityService } from '../node/liquidity/provider/settings.ts';
import type { Entropy, Log } from '../node/ports/environment.ts';
import type { Store } from '../node/ports/store.ts';
import { reachable } from '../server/addresses.ts';
import type { Teardown } from '../server/teardown.ts';
import { msat } from '../values/amounts.ts';
import { generatePhrase } from '../wallet/phrase.ts';
import { openWallet, type Wallet } from '../wallet/wallet.ts';
import { encode, text } from '../wire/codec.ts';
import { decodeStored, record } from '../wire/record.ts';

/** Wallets open channels to the hub, and buy from the shop, which is two hops further. */
export interface SandboxNodes {
  readonly hub: Wallet;
  readonly router: Wallet;
  readonly shop: Wallet;
}

/** What the hub and the router charge. The shop also puts it into its invoices, for payers without a graph. */
export const FORWARDING: ForwardingPolicy = {
  feeBase: msat(1000),
  feeProportionalMillionths: 100,
  cltvExpiryDelta: 72,
};

/**
 * The address that a node stores for the next one in the line. It stands for whichever port that one has now: a real
 * address would, after a restart, be dialled although the port may have become some other program's.
 */
export const NEXT_NODE = 'sandbox://next';

const storedKeys = record({ phrase: [0, text] });

/** Kept in the clear, beside the channels that it belongs to: it only ever holds play money. */
async function phraseIn(store: Store, entropy: Entropy): Promise<string> {
  const place = { namespace: 'sandbox', key: 'keys' };
  const stored = await store.get(place.namespace, place.key);
  if (stored) return decodeStored(storedKeys, stored, 'phrase of a sandbox node').phrase;
  const phrase = generatePhrase(entropy);
  await store.commit([{ ...place, value: encode(storedKeys, { phrase }) }]);
  return phrase;
}

export type NodeStores = Readonly<Record<keyof SandboxNodes, Store>>;

/** Also locks the folder: rejects with `storageLocked` if another process has it. */
export async function openStores(dataDir: string, teardown: Teardown): Promise<NodeStores> {
  const open = async (name: string) => teardown.add(await openSqliteStore(join(dataDir, `${name}.sqlite`)));
  return { hub: await open('hub'), router: await open('router'), shop: await open('shop') };
}

export interface NodesOptions {
  readonly stores: NodeStores;
  readonly electrumUrl: string;
  readonly hubService?: LiquidityService;
  readonly log: Log;
  readonly teardown: Teardown;
}

/** Opens the three, each able to dial the next. */
export async function openNodes({
  stores,
  electrumUrl,
  hubService,
  log,
  teardown,
}: NodesOptions): Promise<SandboxNodes> {
  async function open(name: keyof SandboxNodes, next?: Wallet): Promise<Wallet> {
    const listener =
      next && teardown.add(await listenTcp({ host: '127.0.0.1', port: 0 }, (socket) => next.node.accept(socket)));
    const store = stores[name];
    const environment = systemEnvironment((level, message) => log(level, `${name}: ${message}`));
    const network = NETWORKS.regtest;
    const chain = new ElectrumChain({ url: reachable(electrumUrl), network, dial: dialTextNode, environment, store });
    teardown.add({ close: () => chain.stop() });
    const wallet = await openWallet({
      phrase: await phraseIn(store, environment.entropy),
      network: network.name,
      store,
      chain,
      dial: (url) => dialNode(listener && url === NEXT_NODE ? listener.url : url),
      environment,
      config: { gossipIntervalMs: 0, forwarding: FORWARDING },
      liquidityService: name === 'hub' ? hubService : undefined,
    });
    teardown.add({ close: () => wallet.stop() });
    return wallet;
  }

  const shop = await open('shop');
  const router = await open('router', shop);
  return { hub: await open('hub', router), router, shop };
}
