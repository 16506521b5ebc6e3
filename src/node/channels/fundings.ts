import { type Transaction, transaction, txidOf } from '../../bitcoin/transaction.ts';
import { ANTI_REORG_DELAY } from '../../lightning/deadlines.ts';
import { present } from '../../values/errors.ts';
import type { ChannelId, Txid } from '../../values/ids.ts';
import { bool, repeated } from '../../wire/codec.ts';
import { channelId } from '../../wire/fields.ts';
import { record } from '../../wire/record.ts';
import type { ChainObserver } from '../chain-view.ts';
import type { Table } from '../journal.ts';
import type { Block, Confirmation, IndexedTransaction } from '../ports/chain.ts';
import type { Services } from '../services.ts';
import type { ChannelManager } from './channel-manager.ts';

interface PendingFunding {
  readonly tx: Transaction;
  readonly channelIds: readonly ChannelId[];
  /** Whether it may have been broadcast, which it is only once every one of its channels has a monitor. */
  readonly isReleased: boolean;
}

const FUNDINGS: Table<PendingFunding> = {
  namespace: 'node/fundings',
  what: 'funding transaction',
  codec: record({ tx: [0, transaction], channelIds: [2, repeated(channelId)], isReleased: [4, bool] }),
};

/** Our own funding transactions, from their last signature until they are buried: broadcast, and again each block. */
export class Fundings implements ChainObserver {
  /** Learnt afresh from the chain source at each start. */
  readonly #confirmations = new Map<Txid, Confirmation>();

  private constructor(
    private readonly services: Services,
    private readonly channels: ChannelManager,
    private readonly pending: Map<string, PendingFunding>,
  ) {
    services.journal.beforeCommit(() => this.#releaseWatched());
  }

  static async load(services: Services, channels: ChannelManager): Promise<Fundings> {
    return new Fundings(services, channels, await services.journal.load(FUNDINGS));
  }

  resume(): void {
    for (const { tx } of this.pending.values()) this.#watch(tx);
  }

  /** Call it in the turn in which the channels are adopted. */
  add(tx: Transaction, channelIds: readonly ChannelId[]): void {
    this.#save({ tx, channelIds, isReleased: false });
    this.#watch(tx);
  }

  confirmationsToRecheck(): Confirmation[] {
    return [...this.#confirmations.values()];
  }

  transactionUnconfirmed(txid: Txid): void {
    this.#confirmations.delete(txid);
  }

  transactionsConfirmed({ hash, height }: Block, transactions: readonly IndexedTransaction[]): void {
    for (const txid of transactions.map(({ tx }) => txidOf(tx))) {
      if (this.pending.has(txid)) this.#confirmations.set(txid, { txid, blockHash: hash, height });
    }
  }

  viewChanged(): void {
    const { chain, journal } = this.services;
    for (const { tx, isReleased } of this.pending.values()) {
      const txid = txidOf(tx);
      const confirmation = this.#confirmations.get(txid);
      if (!confirmation && isReleased) chain.broadcast(tx);
      if (!confirmation || chain.height - confirmation.height + 1 < ANTI_REORG_DELAY) continue;
      this.pending.delete(txid);
      this.#confirmations.delete(txid);
      journal.delete(FUNDINGS, txid);
    }
  }

  #watch(tx: Transaction): void {
    this.services.funds.reserve(tx);
    this.services.chain.source.registerTx({ txid: txidOf(tx), script: present(tx.outputs[0], 'an output').script });
  }

  #releaseWatched(): void {
    for (const funding of this.pending.values()) {
      if (funding.isReleased || !funding.channelIds.every((id) => this.channels.get(id)?.isWatched)) continue;
      this.#save({ ...funding, isReleased: true });
      this.services.chain.broadcast(funding.tx);
    }
  }

  #save(funding: PendingFunding): void {
    this.pending.set(txidOf(funding.tx), funding);
    this.services.journal.put(FUNDINGS, txidOf(funding.tx), funding);
  }
}
