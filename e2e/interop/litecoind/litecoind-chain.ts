import { hasProofOfWork } from '../../../src/bitcoin/header.ts';
import { merkleRoot } from '../../../src/bitcoin/merkle.ts';
import { assemble } from '../../../src/bitcoin/script.ts';
import { type Outpoint, type Transaction, transaction, txidOf } from '../../../src/bitcoin/transaction.ts';
import type { Coin } from '../../../src/node/ports/funds.ts';
import { faucetPayment, faucetScript } from '../../../src/sandbox/chain/faucet.ts';
import { RELAY_FEERATE } from '../../../src/sandbox/chain/fee-policy.ts';
import { Ledger } from '../../../src/sandbox/chain/ledger.ts';
import { genesisBlock } from '../../../src/sandbox/chain/miner.ts';
import type { FeeratePerKw, Sat } from '../../../src/values/amounts.ts';
import { fromHex, toHex } from '../../../src/values/bytes.ts';
import { LeydenError } from '../../../src/values/errors.ts';
import type { Txid } from '../../../src/values/ids.ts';
import { decode, encode } from '../../../src/wire/codec.ts';
import { Journal } from '../harness/journal.ts';
import { Program, RpcRefusal } from '../harness/program.ts';
import type { TestChain } from '../harness/served-network.ts';

/** On its regtest, CSV is enforced from block 432 and CLTV from this one. */
const LAST_SOFT_FORK = 1_351;
/** Each pays the faucet one coin. The subsidy halves every 150 blocks, so later ones are of little use. */
const FAUCET_BLOCKS = 100;

const NO_NETWORK = ['-networkactive=0', '-listen=0', '-connect=0', '-dns=0', '-dnsseed=0', '-discover=0'];
const NO_PORT_MAPPING = ['-listenonion=0', '-upnp=0'];
/** Litecoin's extension blocks off, and Bitcoin Core's relay policy for mainnet on. */
const BITCOIN_POLICY = [
  '-vbparams=mweb:-2:0',
  '-acceptnonstdtxn=0',
  '-dustrelayfee=0.00003',
  '-minrelaytxfee=0.00001',
  '-incrementalrelayfee=0.00001',
  '-mempoolreplacement=1',
];

const BURN = assemble('RETURN');
const descriptorOf = (script: Uint8Array): string => `raw(${toHex(script)})`;

/**
 * litecoind's regtest chain, fit to be served to Bitcoin wallets. litecoind alone decides what enters the mempool and
 * the blocks. The ledger copies its answers, under new headers that descend from Bitcoin's regtest genesis.
 */
export class LitecoindChain implements TestChain {
  /** litecoind has no estimates, so the test sets this. */
  feerate: FeeratePerKw = RELAY_FEERATE;
  readonly minimumFeerate = RELAY_FEERATE;
  /** litecoind's reason for each transaction that it would not take. */
  readonly refusals: string[] = [];
  /** The transactions that it took in place of others. */
  readonly replacements = new Set<Txid>();
  readonly #ledger = new Ledger();
  readonly #listeners = new Set<() => void>();
  #faucetCoins: Coin[] = [];
  #queue: Promise<unknown> = Promise.resolve();

  /** The caller must `close` it. */
  static async start(): Promise<LitecoindChain> {
    const program = await Program.start({
      command: 'litecoind',
      journal: new Journal(),
      probe: 'getbestblockhash',
      prepare: (folder, { port, user, password }) => [
        ...['-regtest', `-datadir=${folder}`, '-disablewallet', '-printtoconsole=0'],
        ...['-rpcbind=127.0.0.1', '-rpcallowip=127.0.0.1', `-rpcport=${port}`],
        ...[`-rpcuser=${user}`, `-rpcpassword=${password}`],
        ...NO_NETWORK,
        ...NO_PORT_MAPPING,
        ...BITCOIN_POLICY,
      ],
    });
    const chain = new LitecoindChain(program);
    await chain.#begin().catch(async (error) => {
      await chain.close();
      throw error;
    });
    return chain;
  }

  private constructor(private readonly program: Program) {}

  get tip() {
    return this.#ledger.tip;
  }

  block(height: number) {
    return this.#ledger.block(height);
  }

  transaction(txid: Txid) {
    return this.#ledger.transaction(txid);
  }

  spender(outpoint: Outpoint) {
    return this.#ledger.spender(outpoint);
  }

  mempool() {
    return this.#ledger.mempool();
  }

  history(scriptHash: string) {
    return this.#ledger.history(scriptHash);
  }

  /** All but the coinbases, in the blocks after `height`. */
  minedAfter(height: number) {
    const blocks = Array.from({ length: this.tip.height - height }, (_, index) => this.block(height + 1 + index));
    return blocks.flatMap(({ transactions }) => transactions.slice(1).map((tx) => this.transaction(txidOf(tx))));
  }

  onChange(listener: () => void) {
    this.#listeners.add(listener);
    return () => void this.#listeners.delete(listener);
  }

  submit(tx: Transaction): Promise<Txid> {
    return this.#inTurn(async () => {
      const txid = txidOf(tx);
      if (this.transaction(txid)) return txid;
      // Zero lifts the limit on fees, which guards a caller of this method and is no part of the relay policy.
      await this.program.call('sendrawtransaction', [toHex(encode(transaction, tx)), 0]).catch((error) => {
        if (!(error instanceof RpcRefusal)) throw error;
        this.refusals.push(error.message);
        throw new LeydenError('broadcastRejected', error.message);
      });
      if (this.#ledger.conflicts(tx).length > 0) this.replacements.add(txid);
      this.#ledger.add(tx);
      return txid;
    });
  }

  /** It knows no packages, so each member must be good enough alone. */
  async submitPackage(transactions: readonly Transaction[]): Promise<Txid[]> {
    for (const tx of transactions) await this.submit(tx);
    return transactions.map(txidOf);
  }

  faucet(script: Uint8Array, amount: Sat): Promise<Txid> {
    return this.submit(faucetPayment(this.#faucetCoins.splice(0, 1), { script, amount }, this.feerate));
  }

  /** Mines from litecoind's mempool. */
  mine(blocks: number, rewardTo = BURN): Promise<void> {
    return this.#inTurn(async () => {
      await this.#copy(await this.program.call('generatetodescriptor', [blocks, descriptorOf(rewardTo)]));
    });
  }

  /** Mines a block that leaves the whole mempool waiting. */
  mineEmpty(): Promise<void> {
    return this.#inTurn(async () => {
      await this.#copy([(await this.program.call('generateblock', [descriptorOf(BURN), []])).hash]);
    });
  }

  close(): Promise<void> {
    return this.program.stop();
  }

  async #begin(): Promise<void> {
    const { header, transactions } = genesisBlock();
    this.#ledger.connect(header, transactions);
    await this.mine(FAUCET_BLOCKS, faucetScript());
    this.#faucetCoins = Array.from({ length: FAUCET_BLOCKS }, (_, index) => {
      const [coinbase] = this.block(index + 1).transactions;
      return { ...coinbase.outputs[0], outpoint: { txid: txidOf(coinbase), index: 0 } };
    });
    await this.mine(LAST_SOFT_FORK - FAUCET_BLOCKS);
  }

  async #copy(hashes: readonly string[]): Promise<void> {
    for (const hash of hashes) {
      const { tx, time } = await this.program.call('getblock', [hash, 2]);
      const transactions = tx.map(({ hex }) => decode(transaction, fromHex(hex)));
      const root = merkleRoot(transactions.map(txidOf));
      const header = { ...this.tip.header, previous: this.tip.hash, merkleRoot: root, time, nonce: 0 };
      while (!hasProofOfWork(header)) header.nonce++;
      this.#ledger.connect(header, transactions);
    }
  }

  /** One change at a time, so that the ledger has them in litecoind's order. */
  #inTurn<T>(change: () => Promise<T>): Promise<T> {
    const result = this.#queue.then(change).finally(() => {
      for (const listener of [...this.#listeners]) listener();
    });
    this.#queue = result.catch(() => {});
    return result;
  }
}
