/** An in-memory Electrum server whose chain obeys no rules and whose every answer a test can replace or delay. */
import { createHash } from 'node:crypto';
import { onTestFinished } from 'vitest';
import { ElectrumChain } from '../src/adapters/electrum/electrum-chain.ts';
import { scriptHashOf } from '../src/adapters/electrum/script-hash.ts';
import { blockHashOf, blockHeader, hasProofOfWork } from '../src/bitcoin/header.ts';
import { merkleBranch, merkleRoot } from '../src/bitcoin/merkle.ts';
import { NETWORKS } from '../src/bitcoin/networks.ts';
import { assemble, p2wsh } from '../src/bitcoin/script.ts';
import { spending, transaction, txidOf } from '../src/bitcoin/transaction.ts';
import { genesisBlock } from '../src/sandbox/chain/miner.ts';
import { fromHex, toHex } from '../src/values/bytes.ts';
import { decode, encode } from '../src/wire/codec.ts';
import { ManualClock } from './manual-clock.ts';
import { settle } from './memory-sockets.ts';
import { RecordingListener } from './recording-listener.ts';

export const scriptNumbered = (n) => p2wsh(assemble(n));
export const headerHex = (header) => toHex(encode(blockHeader, header));
export const txHex = (tx) => toHex(encode(transaction, tx));

let serial = 0;

/** A new transaction that spends `outputs` (or thin air) to the scripts with these numbers. */
export const pay = (scripts, outputs = [{ outpoint: { txid: 'ee'.repeat(32), index: 0 } }]) => ({
  version: 2,
  inputs: outputs.map(({ outpoint }) => spending(outpoint, 0)),
  outputs: scripts.map((n) => ({ amount: 1000n, script: scriptNumbered(n) })),
  locktime: serial++,
});

export const outputOf = (tx, index = 0) => ({
  outpoint: { txid: txidOf(tx), index },
  script: tx.outputs[index].script,
});
export const watched = (tx) => ({ txid: txidOf(tx), script: tx.outputs[0].script });

export function grind(header, wanted = true) {
  for (let nonce = 0; ; nonce++) if (hasProofOfWork({ ...header, nonce }) === wanted) return { ...header, nonce };
}

export class ScriptedElectrum {
  version = '1.6';
  blocks = [{ header: genesisBlock().header, txs: [] }];
  mempool = [];
  /** By the last word of a method's name: `(params, honestly) => result`. It may throw, or return a promise. */
  overrides = {};
  /** Every call, as its last word and then its parameters. */
  calls = [];
  batchSizes = [];
  dials = 0;
  reachable = true;
  #client;
  #statuses = new Map();

  get tip() {
    return this.blockAt(this.blocks.length - 1);
  }

  blockAt(height) {
    const { header } = this.blocks[height];
    return { hash: blockHashOf(header), height, time: header.time };
  }

  /** Tells nobody. */
  mine(txs = [], fields = {}) {
    const all = [pay([0]), ...txs];
    const { hash: previous, time } = this.tip;
    const root = merkleRoot(all.map(txidOf));
    const header = grind({ version: 4, previous, merkleRoot: root, time: time + 600, bits: 0x207fffff, ...fields });
    this.blocks.push({ header, txs: all });
    this.mempool = this.mempool.filter((tx) => !txs.includes(tx));
    return this.tip;
  }

  mineEmpty(count) {
    for (let i = 0; i < count; i++) this.mine();
  }

  rewind(depth) {
    this.blocks.length -= depth;
  }

  announceTip() {
    this.send({ method: 'blockchain.headers.subscribe', params: [this.#answer('blockchain.headers.subscribe', [])] });
  }

  announceScripts() {
    for (const [scriptHash, told] of this.#statuses) {
      const status = this.#status(scriptHash);
      if (status !== told) this.send({ method: 'blockchain.scripthash.subscribe', params: [scriptHash, status] });
    }
  }

  async announce() {
    this.announceTip();
    this.announceScripts();
    await settle();
  }

  send(payload, client = this.#client) {
    const text = typeof payload === 'string' ? payload : JSON.stringify(payload);
    queueMicrotask(() => client === this.#client && client?.message(text));
  }

  hangUp() {
    const client = this.#client;
    this.#client = undefined;
    queueMicrotask(() => client?.closed('hung up'));
  }

  count(name) {
    return this.calls.filter(([called]) => called === name).length;
  }

  dial = async () => {
    this.dials++;
    if (!this.reachable) throw new Error('Nobody answers.');
    this.#statuses.clear();
    return {
      listen: (listener) => {
        this.#client = listener;
      },
      close: () => this.hangUp(),
      send: async (text) => {
        const client = this.#client;
        const payload = JSON.parse(text);
        this.batchSizes.push([payload].flat().length);
        const replies = await Promise.all([payload].flat().map((request) => this.#reply(request)));
        this.send(Array.isArray(payload) ? replies.reverse() : replies[0], client);
      },
    };
  };

  async #reply({ id, method, params }) {
    const name = method === 'blockchain.headers.subscribe' ? 'tip' : method.split('.').at(-1);
    this.calls.push([name, ...params]);
    const honestly = () => this.#answer(method, params);
    try {
      return { id, result: await (this.overrides[name] ?? honestly)(params, honestly) };
    } catch (error) {
      return { id, error: { code: error.code ?? 1, message: error.message } };
    }
  }

  #placed() {
    const mined = this.blocks.flatMap(({ txs }, height) => txs.map((tx) => ({ tx, height })));
    return [...mined, ...this.mempool.map((tx) => ({ tx, height: 0 }))];
  }

  #find = (txid) => this.#placed().find(({ tx }) => txidOf(tx) === txid)?.tx;

  #history(scriptHash) {
    const pays = (output) => output && scriptHashOf(output.script) === scriptHash;
    const spends = ({ outpoint }) => pays(this.#find(outpoint.txid)?.outputs[outpoint.index]);
    return this.#placed()
      .filter(({ tx }) => tx.outputs.some(pays) || tx.inputs.some(spends))
      .map(({ tx, height }) => ({ tx_hash: txidOf(tx), height }));
  }

  #status(scriptHash) {
    const text = this.#history(scriptHash).reduce((all, entry) => `${all}${entry.tx_hash}:${entry.height}:`, '');
    const status = text ? createHash('sha256').update(text).digest('hex') : null;
    this.#statuses.set(scriptHash, status);
    return status;
  }

  #answer(method, [first, second]) {
    switch (method.replace('blockchain.', '')) {
      case 'server.version':
        return ['scripted', this.version];
      case 'server.ping':
        return null;
      case 'headers.subscribe':
        return { height: this.tip.height, hex: headerHex(this.blocks.at(-1).header) };
      case 'block.header':
        return headerHex(this.blocks[first].header);
      case 'block.headers': {
        const headers = this.blocks.slice(first, first + second).map(({ header }) => headerHex(header));
        return {
          count: headers.length,
          max: 2016,
          ...(this.version < '1.6' ? { hex: headers.join('') } : { headers }),
        };
      }
      case 'scripthash.subscribe':
        return this.#status(first);
      case 'scripthash.unsubscribe':
        return this.#statuses.delete(first);
      case 'scripthash.get_history':
        return this.#history(first);
      case 'transaction.get':
        return txHex(this.#find(first));
      case 'transaction.get_merkle': {
        const txids = this.blocks[second].txs.map(txidOf);
        return { block_height: second, pos: txids.indexOf(first), merkle: merkleBranch(txids, txids.indexOf(first)) };
      }
      case 'transaction.broadcast':
        this.mempool.push(decode(transaction, fromHex(first)));
        return txidOf(this.mempool.at(-1));
      default:
        throw Object.assign(new Error(`unknown method ${method}`), { code: -32601 });
    }
  }
}

/** A client of `server` on a manual clock, with a recording listener. All is in memory, so `settle` drains it. */
export async function connectTo(server, options = {}) {
  const clock = new ManualClock();
  const logs = [];
  const environment = { clock, entropy: (length) => new Uint8Array(length), log: (_, message) => logs.push(message) };
  const network = NETWORKS.regtest;
  const source = new ElectrumChain({ url: 'ws://scripted', network, dial: server.dial, environment, ...options });
  onTestFinished(() => source.stop());
  const listener = new RecordingListener();
  const unfollow = source.follow(listener);
  await settle();
  const wait = async (milliseconds) => {
    clock.advance(milliseconds);
    await settle();
  };
  return { source, listener, unfollow, clock, logs, wait };
}
