import { createHash } from 'node:crypto';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Hono } from 'hono';
import { expect, onTestFinished } from 'vitest';
import { memoryStore } from '../src/adapters/storage/memory.ts';
import { addressToScript } from '../src/bitcoin/address.ts';
import { NETWORKS } from '../src/bitcoin/networks.ts';
import { RegtestChain } from '../src/sandbox/chain/regtest-chain.ts';
import { apiClient } from '../src/server/api/client.ts';
import { openApi } from '../src/server/api/open-api.ts';
import { listenHttp } from '../src/server/http-server.ts';
import { generatePhrase } from '../src/wallet/phrase.ts';
import { openWallet } from '../src/wallet/wallet.ts';
import { signed } from './api-signature.ts';
import { localChain } from './local-chain.ts';
import { ManualClock } from './manual-clock.ts';
import { MemoryNetwork, settle } from './memory-sockets.ts';
import { seededEntropy } from './seeded-entropy.ts';

/** A real wallet with its API, which peers reach at `{name}:9735`. Requests skip the network unless it `listen`s. */
class ApiNode {
  readonly store = memoryStore();
  readonly dataDir = mkdtempSync(join(tmpdir(), 'leyden-api-'));
  readonly folder = join(this.dataDir, 'regtest');
  readonly address: string;
  wallet;
  api;
  app;
  adminKey;
  #entropy;
  #serial = 0;

  constructor(
    readonly world: ApiWorld,
    readonly name: string,
  ) {
    this.address = `${name}:9735`;
    this.#entropy = seededEntropy(name);
  }

  get id() {
    return this.wallet.node.nodeId;
  }

  async start() {
    const { clock, chain, sockets, errors } = this.world;
    const log = (level, message) => level === 'error' && errors.push(message);
    const shared = { store: this.store, environment: { clock, entropy: this.#entropy, log } };
    this.wallet = await openWallet({
      ...shared,
      phrase: generatePhrase(seededEntropy(`${this.name}/phrase`)),
      network: 'regtest',
      chain: localChain(chain),
      dial: sockets.dial,
      config: { forwardingDelayMs: 0 },
      onEvent: (event) => this.api?.hear(event),
    });
    sockets.listen(`tcp://${this.address}`, (socket) => this.wallet.node.accept(socket));
    this.api = await openApi({ ...shared, wallet: this.wallet, folder: this.folder });
    this.app = new Hono().route('/api', this.api.routes);
    this.adminKey = /[0-9a-f]{64}/.exec(readFileSync(join(this.folder, 'api_keys/admin.toml'), 'utf8'))[0];
    await settle();
  }

  async stop() {
    await this.api.close();
    await this.wallet.stop();
  }

  /** Serves the API on a loopback port, and returns its URL. */
  async listen() {
    const server = await listenHttp({ host: '127.0.0.1', port: 0 }, this.app.fetch);
    onTestFinished(() => server.close());
    return `http://127.0.0.1:${server.port}`;
  }

  client(key = this.adminKey) {
    const fetch = async (url, init) => this.app.request(url, init);
    return apiClient({ url: 'http://localhost', key, fetch, now: () => this.world.clock.now() });
  }

  /** As the admin, and then lets everything settle that can. */
  async call(endpoint, request?) {
    const reply = await this.client().call(endpoint, request);
    await settle();
    return reply;
  }

  /** The body exactly as given. Without a key it is not signed. */
  post(endpoint, body, key?) {
    const headers = key ? signed(key, endpoint, body, Math.floor(this.world.clock.now() / 1000)) : {};
    return this.app.request(`/api/${endpoint}`, { method: 'POST', headers, body });
  }

  async newKey(permissions, terms = {}) {
    return (await this.call('CreateApiKey', { name: `key-${this.#serial++}`, permissions, ...terms })).key;
  }

  async fund(sats) {
    const { address } = await this.call('OnchainReceive');
    this.world.chain.faucet(addressToScript(address, NETWORKS.regtest), BigInt(sats));
    await this.world.mine();
  }

  /** 1,000,000 sat, of which the peer is given 400,000. About 500,000 more stay on chain. */
  async openChannel({ id: nodeId, address }) {
    await this.fund(1_500_000);
    const request = { nodeId, address, amountSats: 1_000_000, pushMsat: '400000000' };
    const { channelId } = await this.call('OpenChannel', request);
    await this.world.mine(6);
    return channelId;
  }

  async invoice(amountMsat?) {
    return (await this.call('Bolt11Receive', { amountMsat })).invoice;
  }

  /** A hold invoice, whose preimage is 32 times `byte`. */
  async hold(amountMsat, byte = 7) {
    const preimage = Buffer.alloc(32, byte);
    const paymentHash = createHash('sha256').update(preimage).digest('hex');
    return { ...(await this.call('Bolt11Hold', { paymentHash, amountMsat })), preimage: preimage.toString('hex') };
  }
}

/** Nodes on one chain and one clock, which starts at the real time. The test fails if any logs an internal error. */
export class ApiWorld {
  readonly clock = new ManualClock(Date.now());
  readonly chain = new RegtestChain({ clock: this.clock, signatures: 'leyden' });
  readonly sockets = new MemoryNetwork();
  readonly errors = [];
  readonly #nodes: ApiNode[] = [];

  constructor() {
    onTestFinished(async () => {
      for (const node of this.#nodes) {
        await node.stop();
        rmSync(node.dataDir, { recursive: true });
      }
      expect(this.errors).toEqual([]);
    });
  }

  async node(name) {
    const node = new ApiNode(this, name);
    await node.start();
    this.#nodes.push(node);
    return node;
  }

  async mine(blocks = 1) {
    for (let left = blocks; left > 0; left--) {
      this.chain.mine(1);
      await settle();
    }
  }
}

/** Alice has opened a channel to Bob. */
export async function apiPair() {
  const world = new ApiWorld();
  const [alice, bob] = [await world.node('alice'), await world.node('bob')];
  return { world, alice, bob, channelId: await alice.openChannel(bob) };
}
