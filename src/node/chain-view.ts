import type { Network } from '../bitcoin/networks.ts';
import { type Transaction, txidOf } from '../bitcoin/transaction.ts';
import { FEERATE_CEILING, type Feerates, UNHURRIED_FEERATE_CAP } from '../lightning/feerates.ts';
import { FEERATE_FLOOR, type FeeratePerKw } from '../values/amounts.ts';
import { messageOf } from '../values/errors.ts';
import type { Txid } from '../values/ids.ts';
import { struct, u32 } from '../wire/codec.ts';
import { record } from '../wire/record.ts';
import type { Journal, Table } from './journal.ts';
import type { Block, ChainListener, ChainSource, Confirmation, IndexedTransaction } from './ports/chain.ts';
import type { Cancel, Environment } from './ports/environment.ts';

/** A part of the node that hears of the chain, as a `ChainListener` does. Each call is a turn, or several. */
export interface ChainObserver {
  confirmationsToRecheck?(): readonly Confirmation[];
  transactionUnconfirmed?(txid: Txid): void | Promise<void>;
  transactionsConfirmed?(block: Block, transactions: readonly IndexedTransaction[]): void | Promise<void>;
  transactionSeen?(tx: Transaction): void | Promise<void>;
  /** The view's `height` or `feerates` have changed, or it has caught up for the first time. */
  viewChanged?(): void | Promise<void>;
  /** The view is consistent again, at the same tip or a new one. Comes before `viewChanged`. */
  roundEnded?(tip: Block): void;
}

interface View {
  readonly height: number;
  readonly feerates: Feerates;
}

const VIEW: Table<View> = {
  namespace: 'node/chain',
  what: 'chain state',
  codec: record({ height: [0, u32], feerates: [2, struct({ urgent: u32, normal: u32, slow: u32 })] }),
};
const VIEW_KEY = 'view';

/** Used until a server has an estimate: 20, 10 and 2 sat/vB. */
const FIRST_VIEW: View = { height: 0, feerates: { urgent: 5_000, normal: 2_500, slow: 500 } };

const TARGET_BLOCKS: Readonly<Record<keyof Feerates, number>> = { urgent: 2, normal: 12, slow: 144 };

/** So long without a round, and the device may have slept or been offline. */
const ABSENCE_MS = 3_600_000;
/** A public chain goes this long without a block about once in three years, so it is far likelier that we missed some. */
const LONGEST_QUIET_MS = 2 * ABSENCE_MS;
/** Enough to dial a server and catch up, and less than any peer waits for an answer before it hangs up. */
const CATCH_UP_MS = 20_000;

/** The node's one listener to the chain. It keeps the height and the feerates, and passes the rest on. */
export class ChainView implements ChainListener {
  #observers: readonly ChainObserver[] = [];
  #tip: Block | undefined;
  #isSynced = false;
  #lastRoundAt = Number.NEGATIVE_INFINITY;
  #lastWaitAt = Number.NEGATIVE_INFINITY;
  #cancelWait: Cancel | undefined;

  private constructor(
    readonly source: ChainSource,
    private readonly network: Network,
    private readonly journal: Journal,
    private readonly environment: Environment,
    private view: View,
  ) {}

  static async load(
    source: ChainSource,
    network: Network,
    journal: Journal,
    environment: Environment,
  ): Promise<ChainView> {
    return new ChainView(source, network, journal, environment, (await journal.read(VIEW, VIEW_KEY)) ?? FIRST_VIEW);
  }

  /** Everything that was registered is known up to here. */
  get height(): number {
    return this.view.height;
  }

  get feerates(): Feerates {
    return this.view.feerates;
  }

  /** Whether a round has ended since the node started. */
  get isSynced(): boolean {
    return this.#isSynced;
  }

  /** Whether no round has ended since the start, or for a long time. The round that is ending does not count yet. */
  get hasBeenAway(): boolean {
    return this.environment.clock.now() - this.#lastRoundAt > ABSENCE_MS;
  }

  /** Whether `height` may be so far behind that an HTLC which seems to have time has already expired. */
  get isStale(): boolean {
    const status = this.hasBeenAway ? this.source.status?.() : undefined;
    if (!status) return false;
    if (!status.connected || status.tip?.height !== this.height) return true;
    // After a sleep a source looks the same until it finds its link dead, and again until it has fetched the headers.
    const isMinedOnDemand = this.network.difficulty === 'free';
    return !isMinedOnDemand && this.environment.clock.now() - this.#lastRoundAt > LONGEST_QUIET_MS;
  }

  /**
   * Whether to put off what a stale height would make us refuse. A device that wakes dials its server and its peers at
   * once, and a provider may be holding a payment for it. The wait is short, comes once an hour, and ends with a turn.
   */
  isWorthAwaiting(): boolean {
    if (!this.isStale) return false;
    const { clock } = this.environment;
    if (!this.#cancelWait && clock.now() - this.#lastWaitAt > ABSENCE_MS) {
      this.#lastWaitAt = clock.now();
      this.#cancelWait = clock.after(CATCH_UP_MS, () => this.#endWait());
    }
    return this.#cancelWait !== undefined;
  }

  #endWait(): void {
    if (!this.#cancelWait) return;
    this.#cancelWait();
    this.#cancelWait = undefined;
    this.journal.wake();
  }

  follow(observers: readonly ChainObserver[]): Cancel {
    this.#observers = observers;
    const unfollow = this.source.follow(this);
    return () => {
      this.#cancelWait?.();
      unfollow();
    };
  }

  /** Sends transactions once the present turn is stored. Whoever needs them confirmed has to repeat this. */
  broadcast(...transactions: Transaction[]): void {
    this.journal.release(() => this.#send(transactions));
  }

  /** For a transaction that puts money where only the stored state can find it. It may be unwanted by the time. */
  broadcastOnceCopied(tx: Transaction, isWanted: () => boolean): void {
    this.journal.releaseOnceCopied(() => isWanted() && this.#send([tx]));
  }

  #send(transactions: Transaction[]): void {
    this.source.broadcast(transactions).catch((error: unknown) => {
      this.environment.log('info', `${transactions.map(txidOf).join(' and ')} did not go out. ${messageOf(error)}`);
    });
  }

  confirmationsToRecheck(): Confirmation[] {
    const all = this.#observers.flatMap((observer) => observer.confirmationsToRecheck?.() ?? []);
    return [...new Map(all.map((each) => [`${each.txid}@${each.blockHash}`, each])).values()];
  }

  async transactionUnconfirmed(txid: Txid): Promise<void> {
    for (const observer of this.#observers) await observer.transactionUnconfirmed?.(txid);
  }

  async transactionsConfirmed(block: Block, transactions: readonly IndexedTransaction[]): Promise<void> {
    for (const observer of this.#observers) await observer.transactionsConfirmed?.(block, transactions);
  }

  async transactionSeen(tx: Transaction): Promise<void> {
    for (const observer of this.#observers) await observer.transactionSeen?.(tx);
  }

  async tipChanged(tip: Block): Promise<void> {
    const isNew = tip.hash !== this.#tip?.hash;
    if (isNew) {
      this.view = { height: tip.height, feerates: await this.#estimate() };
      this.journal.put(VIEW, VIEW_KEY, this.view);
    }
    for (const observer of this.#observers) observer.roundEnded?.(tip);
    this.#lastRoundAt = this.environment.clock.now();
    this.#endWait();
    if (!isNew) return;
    for (const observer of this.#observers) await observer.viewChanged?.();
    this.#tip = tip;
    this.journal.release(() => {
      this.#isSynced = true;
    });
  }

  /** A missing or senseless estimate leaves the last one in place. */
  async #estimate(): Promise<Feerates> {
    const ask = async (name: keyof Feerates): Promise<FeeratePerKw> => {
      const estimate = await this.source.estimateFeerate(TARGET_BLOCKS[name]).catch(() => undefined);
      const isSensible = estimate !== undefined && estimate > 0 && estimate <= FEERATE_CEILING;
      return isSensible ? Math.max(FEERATE_FLOOR, Math.ceil(estimate)) : this.feerates[name];
    };
    const [urgent, normal, slow] = await Promise.all([ask('urgent'), ask('normal'), ask('slow')]);
    const capped = Math.min(normal, UNHURRIED_FEERATE_CAP);
    return { urgent: Math.max(urgent, normal), normal: capped, slow: Math.min(capped, slow) };
  }
}
