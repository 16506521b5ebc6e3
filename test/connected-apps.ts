import { decrypt, encrypt, getConversationKey } from 'nostr-tools/nip44';
import { finalizeEvent, getPublicKey } from 'nostr-tools/pure';
import { onTestFinished } from 'vitest';
import { addressToScript } from '../src/bitcoin/address.ts';
import { NETWORKS } from '../src/bitcoin/networks.ts';
import { Relay } from '../src/sandbox/relay/relay.ts';
import { fromHex } from '../src/values/bytes.ts';
// A wallet loads this on demand, and compiling it is no part of any one test's time.
import '../src/wallet/nwc/service.ts';
import { generatePhrase } from '../src/wallet/phrase.ts';
import { openWallet } from '../src/wallet/wallet.ts';
import { faultyStore } from './faulty-store.ts';
import { localChain } from './local-chain.ts';
import { settle } from './memory-sockets.ts';
import { NodeNetwork } from './node-network.ts';
import { seededEntropy } from './seeded-entropy.ts';

export const ALL_METHODS = [
  'get_balance',
  'make_invoice',
  'lookup_invoice',
  'list_transactions',
  'pay_invoice',
  'pay_keysend',
];

/** The sandbox's relay on sockets in memory. It can be down, be cut off without a word, or pass on anything. */
export class MemoryRelay {
  isDown = false;
  readonly sockets = new Set();
  readonly #relay = new Relay();

  readonly dial = async () => {
    if (this.isDown) throw new Error('The relay is down.');
    const listeners = {};
    const socket = {
      isSilent: false,
      tell: (side, text) =>
        queueMicrotask(() => this.sockets.has(socket) && !socket.isSilent && listeners[side].message(text)),
      close: () => {
        if (this.sockets.delete(socket))
          for (const each of Object.values(listeners)) queueMicrotask(() => each.closed('Closed.'));
      },
    };
    const end = (side, other) => ({
      listen: (listener) => Object.assign(listeners, { [side]: listener }),
      send: (text) => socket.tell(other, text),
      close: socket.close,
    });
    this.sockets.add(socket);
    this.#relay.accept(end('relay', 'client'));
    return end('client', 'relay');
  };

  /** Hands an event to every client, whatever it is and whatever they subscribed to. */
  async inject(event) {
    for (const socket of this.sockets) socket.tell('client', JSON.stringify(['EVENT', 'requests', event]));
    await settle();
  }
}

/** An app that speaks NIP-47 by the book, on the test's clock. */
export async function appOn(relay, clock, { id, uri }) {
  const { host: walletKey, searchParams } = new URL(uri.replace('nostr+walletconnect', 'http'));
  const secret = fromHex(searchParams.get('secret'));
  const key = getConversationKey(secret, walletKey);
  const socket = await relay.dial();
  const heard = [];
  socket.listen({
    message(text) {
      const [type, subscription, event] = JSON.parse(text);
      if (type === 'EVENT' && subscription === 'app') heard.push(event);
    },
    closed() {},
  });
  socket.send(JSON.stringify(['REQ', 'app', { authors: [walletKey], '#p': [getPublicKey(secret)] }]));
  const read = ({ content }) => JSON.parse(decrypt(content, key));

  const app = {
    id,
    secret,
    request(method, params = {}, { tags = [['encryption', 'nip44_v2']], signer = secret, ...fields } = {}) {
      const content = encrypt(JSON.stringify({ method, params }), key);
      const created_at = Math.floor(clock.now() / 1000);
      return finalizeEvent({ kind: 23194, tags: [['p', walletKey], ...tags], content, created_at, ...fields }, signer);
    },
    answersTo: ({ id }) =>
      heard.filter(({ tags }) => tags.some(([name, value]) => name === 'e' && value === id)).map(read),
    notifications: () => heard.filter(({ kind }) => kind === 23197).map(read),
    /** Sends them all at once, lets everything settle, and yields for each its result, its error code or `undefined`. */
    async send(...requests) {
      for (const request of requests) socket.send(JSON.stringify(['EVENT', request]));
      await settle();
      return requests.map((request) => app.answersTo(request).map(({ result, error }) => result ?? error.code)[0]);
    },
    call: async (...request) => (await app.send(app.request(...request)))[0],
  };
  return app;
}

/** A wallet with 600,000 sat in a channel to a hub, through which it reaches a shop. */
export async function walletWithApps() {
  const network = new NodeNetwork();
  const { clock, chain, sockets } = network;
  const [hub, shop] = [await network.node('hub'), await network.node('shop')];
  await hub.openChannel(shop, 1_000_000n, { push: 400_000_000n });
  const relay = new MemoryRelay();
  const store = faultyStore();
  const environment = { clock, entropy: seededEntropy('wallet'), log() {} };
  const phrase = generatePhrase(environment.entropy);
  const shared = { phrase, network: 'regtest', store, dial: sockets.dial, dialRelay: relay.dial, environment };
  const open = () => openWallet({ ...shared, chain: localChain(chain) });
  const world = {
    network,
    clock,
    hub,
    shop,
    relay,
    store,
    wallet: await open(),
    async connect(wanted = {}) {
      const defaults = { name: 'Game', relay: 'wss://relay.example', methods: ALL_METHODS };
      return appOn(relay, clock, await world.wallet.apps.connect({ ...defaults, ...wanted }));
    },
    async restart() {
      await world.wallet.stop();
      world.wallet = await open();
      await world.wallet.apps.list();
      await network.wait(3);
    },
  };
  onTestFinished(() => world.wallet.stop());
  chain.faucet(addressToScript(world.wallet.receiveAddress(), NETWORKS.regtest), 2_000_000n);
  await network.mine();
  await world.wallet.openChannel({ nodeId: hub.id, url: hub.url, amount: 1_000_000n, push: 400_000_000n });
  await settle();
  await network.mine(6);
  return world;
}
