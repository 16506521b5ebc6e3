import { scriptHashOf } from '../../adapters/electrum/script-hash.ts';
import { assemble } from '../../bitcoin/script.ts';
import { type Outpoint, type Transaction, type TxOutput, txidOf } from '../../bitcoin/transaction.ts';
import type { Cancel, Clock } from '../../node/ports/environment.ts';
import type { Coin } from '../../node/ports/funds.ts';
import { FEERATE_FLOOR, type FeeratePerKw, type Sat, sat } from '../../values/amounts.ts';
import { equalBytes } from '../../values/bytes.ts';
import { LeydenError } from '../../values/errors.ts';
import type { BlockHash, Txid } from '../../values/ids.ts';
import type { ChainChange, Journal } from './changes.ts';
import { COINBASE_MATURITY, checkShape, checkTimelocks, resolveInputs } from './consensus.ts';
import { faucetEndowment, faucetPayment, faucetScript } from './faucet.ts';
import { checkFees, checkReplacement, childCouldHelp, feeAndSize, RELAY_FEERATE } from './fee-policy.ts';
import { type KnownTransaction, Ledger, type MinedBlock, type ResolvedTransaction } from './ledger.ts';
import { BLOCK_SPACE, buildBlock, genesisBlock, selectTransactions, subsidyAt } from './miner.ts';
import { Rejection } from './rejection.ts';
import { type Rules, type ScriptCheck, type SignatureChecker, scriptCheck } from './scripts.ts';
import { checkStandard } from './standardness.ts';

export interface RegtestOptions {
  /** Dates the blocks. The system's clock by default. */
  readonly clock?: Pick<Clock, 'now'>;
  /** `bitcore` by default; `leyden` is far quicker. */
  readonly signatures?: SignatureChecker;
  /** Keeps the chain across restarts. */
  readonly journal?: Journal;
}

export interface MiningOptions {
  /** Leaves in the mempool what pays less than this, even with the help of its children. */
  readonly minimumFeerate?: FeeratePerKw;
  /** The script that gets the subsidy and the fees. They are burnt by default. */
  readonly rewardTo?: Uint8Array;
}

/** The height of a new chain: the faucet's coins, from block 1, are mature. */
export const FIRST_HEIGHT = 1 + COINBASE_MATURITY;

export const MAX_PACKAGE = 25;

/**
 * A private Bitcoin regtest network of one node, which mines only when told to. It is synchronous, and the same calls
 * at the same times give the same blocks. A refused transaction throws a `Rejection`, whose code is
 * `broadcastRejected` and whose message begins with Bitcoin Core's reason.
 */
export class RegtestChain {
  readonly #ledger = new Ledger();
  readonly #listeners = new Set<() => void>();
  readonly #clock: Pick<Clock, 'now'>;
  readonly #journal: Journal | undefined;
  readonly #checkScripts: ScriptCheck;
  #blocksMined = 0;
  #changed = false;
  #feerate: FeeratePerKw = FEERATE_FLOOR;
  #minimumFeerate: FeeratePerKw = RELAY_FEERATE;

  constructor({ clock = Date, signatures = 'bitcore', journal }: RegtestOptions = {}) {
    this.#clock = clock;
    this.#journal = journal;
    this.#checkScripts = scriptCheck(signatures);
    for (const change of [{ kind: 'mined', ...genesisBlock() } as const, ...(journal?.read() ?? [])])
      this.#apply(change);
    if (this.tip.height === 0) this.#mineBlock([], faucetEndowment());
    this.mine(Math.max(0, FIRST_HEIGHT - this.tip.height));
  }

  get tip(): MinedBlock {
    return this.#ledger.tip;
  }

  /** A block of the best chain, by height or by hash. */
  block(at: number | BlockHash): MinedBlock | undefined {
    return this.#ledger.block(at);
  }

  /** The chain's clock, in seconds, against which time locks are measured. */
  get medianTime(): number {
    return this.#ledger.medianTime(this.tip.height);
  }

  /** A transaction of the best chain or the mempool, with its fee, and its block if it has one. */
  transaction(txid: Txid): KnownTransaction | undefined {
    return this.#ledger.transaction(txid);
  }

  /** The transaction that spends an output, confirmed or not. */
  spender(outpoint: Outpoint): KnownTransaction | undefined {
    return this.#ledger.spender(outpoint);
  }

  /** Parents before their children. */
  mempool(): KnownTransaction[] {
    return this.#ledger.mempool();
  }

  /** What pays to a script or spends from it, in chain order with the mempool last. A string is a script hash. */
  history(script: Uint8Array | string): KnownTransaction[] {
    return this.#ledger.history(typeof script === 'string' ? script : scriptHashOf(script));
  }

  /** The outputs to a script that nothing spends, oldest first. The mempool counts on both sides. */
  unspent(script: Uint8Array): Coin[] {
    return this.history(script)
      .flatMap(({ txid, tx }) => tx.outputs.map((output, index) => ({ ...output, outpoint: { txid, index } })))
      .filter((coin) => equalBytes(coin.script, script) && !this.spender(coin.outpoint));
  }

  /** The estimate that wallets are given, for any target. Never below `minimumFeerate`. */
  get feerate(): FeeratePerKw {
    return Math.max(this.#feerate, this.#minimumFeerate);
  }

  /** Changes the estimate only. For a fee spike, also call `setMinimumFeerate` or mine with a `minimumFeerate`. */
  setFeerate(feerate: FeeratePerKw): void {
    this.#feerate = feerate;
  }

  /** The least that a transaction, or a package as a whole, must pay to enter the mempool. */
  get minimumFeerate(): FeeratePerKw {
    return this.#minimumFeerate;
  }

  /** As if the mempool were full. What is in it stays, and the minimum never falls below 1 sat/vB. */
  setMinimumFeerate(feerate: FeeratePerKw): void {
    this.#minimumFeerate = Math.max(feerate, RELAY_FEERATE);
  }

  /** Calls `listener` at the end of each call that changed the blocks or the mempool. */
  onChange(listener: () => void): Cancel {
    this.#listeners.add(listener);
    return () => void this.#listeners.delete(listener);
  }

  /** Puts a transaction into the mempool. One that is already there, or confirmed, counts as accepted. */
  submit(tx: Transaction): Txid {
    if (!this.transaction(txidOf(tx))) this.#announcing(() => this.#accept([tx]));
    return txidOf(tx);
  }

  /**
   * Submits parents followed by their child, which may pay for those below `minimumFeerate`.
   * As in Bitcoin Core, a parent that is good enough alone stays even if the rest is refused.
   */
  submitPackage(transactions: readonly Transaction[]): Txid[] {
    checkPackageShape(transactions);
    this.#announcing(() => {
      const together: Transaction[] = [];
      for (const tx of transactions.filter((each) => !this.transaction(txidOf(each)))) {
        const needsHelp = together.some((parent) => spends(tx, parent)) || !this.#acceptUnlessCheap(tx);
        if (needsHelp) together.push(tx);
      }
      if (together.length > 0) this.#accept(together);
    });
    return transactions.map(txidOf);
  }

  /** Pays `amount` to `script` in output 0 of a new mempool transaction. */
  faucet(script: Uint8Array, amount: Sat): Transaction {
    const tx = faucetPayment(this.unspent(faucetScript()), { script, amount: sat(amount) }, this.feerate);
    this.submit(tx);
    return tx;
  }

  /** Drops a transaction and its descendants from the mempool, as a full or a restarted node would. */
  evict(txid: Txid): void {
    this.#announcing(() => this.#commit({ kind: 'evicted', txid }));
  }

  /** Mines from the mempool, and returns the new tip. */
  mine(blocks = 1, { minimumFeerate = 0, rewardTo }: MiningOptions = {}): MinedBlock {
    this.#announcing(() => {
      for (let left = blocks; left > 0; left--) {
        const chosen = selectTransactions(this.mempool(), minimumFeerate);
        this.#mineBlock(chosen, this.#reward(chosen, rewardTo));
      }
    });
    return this.tip;
  }

  /** Mines one block of just these transactions, by the consensus rules alone. Conflicts leave the mempool. */
  mineExactly(transactions: readonly Transaction[]): MinedBlock {
    const chosen = this.#resolve(transactions, 'consensus');
    if (feeAndSize(chosen).size > BLOCK_SPACE) throw new Rejection('bad-blk-weight', 'They do not fit in one block.');
    for (const { tx, spent } of chosen) this.#checkScripts(tx, spent, 'consensus');
    this.#announcing(() => this.#mineBlock(chosen, this.#reward(chosen)));
    return this.tip;
  }

  /**
   * Takes off the last `depth` blocks. Their transactions return to the mempool if they could be in the next block.
   * The caller mines the replacements, which get other hashes even with the same transactions.
   */
  reorganise(depth: number): void {
    if (!Number.isInteger(depth) || depth < 0 || this.tip.height - depth < FIRST_HEIGHT) {
      const most = this.tip.height - FIRST_HEIGHT;
      throw new LeydenError('invalidArgument', `This chain can lose from 0 to ${most} blocks, not ${depth}.`);
    }
    this.#announcing(() => this.#commit({ kind: 'disconnected', depth }));
  }

  #resolve(transactions: readonly Transaction[], rules: Rules): ResolvedTransaction[] {
    const group: ResolvedTransaction[] = [];
    for (const tx of transactions) {
      checkShape(tx);
      group.push(resolveInputs(this.#ledger, tx, group, rules === 'relay' ? 'confirmedOrMempool' : 'confirmed'));
      checkTimelocks(this.#ledger, tx);
    }
    return group;
  }

  /** All or none. Scripts come last, because they cost the most. */
  #accept(transactions: readonly Transaction[]): void {
    const group = this.#resolve(transactions, 'relay');
    group.forEach(checkStandard);
    checkFees(group, this.#minimumFeerate);
    checkReplacement(this.#ledger, group);
    for (const { tx, spent } of group) this.#checkScripts(tx, spent, 'relay');
    this.#commit({ kind: 'accepted', transactions });
  }

  #acceptUnlessCheap(tx: Transaction): boolean {
    return !catchRejection(() => this.#accept([tx]), childCouldHelp);
  }

  #reward(chosen: readonly ResolvedTransaction[], script = assemble('RETURN')): TxOutput[] {
    return [{ script, amount: sat(subsidyAt(this.tip.height + 1) + feeAndSize(chosen).fee) }];
  }

  #mineBlock(chosen: readonly ResolvedTransaction[], rewards: readonly TxOutput[]): void {
    const transactions = chosen.map(({ tx }) => tx);
    const time = Math.floor(this.#clock.now() / 1000);
    this.#commit({
      kind: 'mined',
      ...buildBlock(this.#ledger, { transactions, rewards, time, serial: this.#blocksMined }),
    });
  }

  /** Durable before visible. */
  #commit(change: ChainChange): void {
    this.#journal?.append(change);
    this.#apply(change);
    this.#changed = true;
  }

  #apply(change: ChainChange): void {
    const ledger = this.#ledger;
    switch (change.kind) {
      case 'accepted':
        for (const tx of change.transactions) ledger.add(tx);
        break;
      case 'evicted':
        ledger.evict(change.txid);
        break;
      case 'mined':
        ledger.connect(change.header, change.transactions);
        this.#blocksMined++;
        break;
      case 'disconnected':
        for (let left = change.depth; left > 0; left--) ledger.disconnect();
        for (const { tx, txid } of ledger.mempool()) {
          if (catchRejection(() => checkTimelocks(ledger, tx))) ledger.evict(txid);
        }
    }
  }

  /** Tells the listeners once, also if `action` fails half-way. */
  #announcing(action: () => void): void {
    try {
      action();
    } finally {
      const changed = this.#changed;
      this.#changed = false;
      if (changed) for (const listener of [...this.#listeners]) listener();
    }
  }
}

/** Whether `action` threw a rejection that `expected` accepts. Anything else is thrown on. */
function catchRejection(action: () => void, expected: (rejection: Rejection) => boolean = () => true): boolean {
  try {
    action();
    return false;
  } catch (error) {
    if (error instanceof Rejection && expected(error)) return true;
    throw error;
  }
}

const spends = (child: Transaction, parent: Transaction): boolean =>
  child.inputs.some(({ outpoint }) => outpoint.txid === txidOf(parent));

function checkPackageShape(transactions: readonly Transaction[]): void {
  if (transactions.length > MAX_PACKAGE) {
    throw new Rejection('package-too-many-transactions', `A package holds at most ${MAX_PACKAGE} transactions.`);
  }
  const child = transactions.at(-1);
  if (!child || !transactions.slice(0, -1).every((parent) => spends(child, parent))) {
    throw new Rejection('package-not-child-with-parents', 'A package is some parents, followed by their one child.');
  }
}
