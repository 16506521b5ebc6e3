import { p2wpkh } from '../../bitcoin/script.ts';
import {
  type Outpoint,
  outpoint,
  sameOutpoint,
  type Transaction,
  transaction,
  txidOf,
} from '../../bitcoin/transaction.ts';
import { ANTI_REORG_DELAY } from '../../lightning/deadlines.ts';
import { present } from '../../values/errors.ts';
import type { ChannelId, Txid } from '../../values/ids.ts';
import { bool, flag, repeated, varBytes } from '../../wire/codec.ts';
import { channelId, txid } from '../../wire/fields.ts';
import { record, records } from '../../wire/record.ts';
import type { ChainObserver } from '../chain-view.ts';
import type { Table } from '../journal.ts';
import type { Block, Confirmation, IndexedTransaction } from '../ports/chain.ts';
import type { Dependency } from '../ports/funds.ts';
import type { Services } from '../services.ts';
import type { ChannelManager } from './channel-manager.ts';

interface PendingFunding {
  readonly tx: Transaction;
  readonly channelIds: readonly ChannelId[];
  /** Whether it may have been broadcast, which it is only once every one of its channels has a monitor. */
  readonly isReleased: boolean;
  /** Whether it has gone out, which with a replica is only once that had its channels. A restore then keeps them. */
  readonly wasSent?: true;
  /** Kept here, because the wallet forgets an ancestor once that has been replaced. */
  readonly dependencies?: readonly Dependency[];
}

const storedDependency = record({ outpoint: [0, outpoint], spender: [2, txid], script: [4, varBytes, 'optional'] });

export const FUNDINGS: Table<PendingFunding> = {
  namespace: 'node/fundings',
  what: 'funding transaction',
  codec: record({
    tx: [0, transaction],
    channelIds: [2, repeated(channelId)],
    isReleased: [4, bool],
    dependencies: [5, records(storedDependency), 'optional'],
    wasSent: [7, flag, 'optional'],
  }),
};

const spends = ({ inputs }: Transaction, coin: Outpoint): boolean =>
  inputs.some((input) => sameOutpoint(input.outpoint, coin));

/** Whether `tx` is the funding itself, or a rival of it or of one of its ancestors. */
const decides = (tx: Transaction, { tx: { inputs }, dependencies = [] }: PendingFunding): boolean =>
  inputs.some((input) => spends(tx, input.outpoint)) ||
  dependencies.some((each) => spends(tx, each.outpoint) && txidOf(tx) !== each.spender);

/**
 * Our own funding transactions, from their last signature until they are buried, or another spend of their coins is.
 * Meanwhile each is broadcast again at every block, and its coins stay reserved.
 */
export class Fundings implements ChainObserver {
  /** What has spent each funding's coins: itself or a rival. Learnt afresh from the chain source at each start. */
  readonly #spends = new Map<Txid, Confirmation>();

  constructor(
    private readonly services: Services,
    private readonly channels: ChannelManager,
    private readonly pending: Map<string, PendingFunding>,
  ) {
    services.journal.beforeCommit(() => this.#releaseWatched());
  }

  resume(): void {
    for (const funding of this.pending.values()) this.#watch(funding);
  }

  /** Call it in the turn in which the channels are adopted. */
  add(tx: Transaction, channelIds: readonly ChannelId[]): void {
    const dependencies = this.services.funds.dependenciesOf(tx, ANTI_REORG_DELAY);
    const funding = { tx, channelIds, isReleased: false, dependencies };
    this.#save(funding);
    this.#watch(funding);
  }

  confirmationsToRecheck(): Confirmation[] {
    return [...this.#spends.values()];
  }

  transactionUnconfirmed(txid: Txid): void {
    for (const [funding, spend] of this.#spends) if (spend.txid === txid) this.#spends.delete(funding);
  }

  transactionsConfirmed({ hash, height }: Block, transactions: readonly IndexedTransaction[]): void {
    for (const funding of this.pending.values()) {
      const spend = transactions.find(({ tx }) => decides(tx, funding));
      if (spend) this.#spends.set(txidOf(funding.tx), { txid: txidOf(spend.tx), blockHash: hash, height });
    }
  }

  viewChanged(): void {
    const { chain } = this.services;
    for (const funding of this.pending.values()) {
      const txid = txidOf(funding.tx);
      const spend = this.#spends.get(txid);
      if (!spend && funding.isReleased) this.#broadcast(funding);
      if (!spend || chain.height - spend.height + 1 < ANTI_REORG_DELAY) continue;
      if (spend.txid === txid) this.#forget(txid);
      else this.#discard(funding, 'The coins for this channel were spent on something else.');
    }
  }

  #watch({ tx, dependencies = [] }: PendingFunding): void {
    const { funds, chain } = this.services;
    funds.reserve(tx);
    chain.source.registerTx({ txid: txidOf(tx), script: present(tx.outputs[0], 'an output').script });
    // The wallet's coins are P2WPKH, so each witness ends with the key that gives the coin's script.
    for (const { outpoint, witness } of tx.inputs) {
      void chain.source.registerOutput({ outpoint, script: p2wpkh(present(witness.at(-1), "a coin's key")) });
    }
    // The outputs of our channels are watched by their monitors. Strangers' scripts are not ours to ask a server about.
    for (const { outpoint, script } of dependencies) if (script) void chain.source.registerOutput({ outpoint, script });
  }

  #releaseWatched(): void {
    for (const funding of this.pending.values()) {
      if (funding.isReleased) continue;
      const runners = funding.channelIds.map((id) => this.channels.get(id));
      if (runners.some((runner) => !runner?.live)) {
        this.#discard(funding, 'A channel of the same funding transaction was given up before it was broadcast.');
      } else if (runners.every((runner) => runner?.isWatched)) {
        this.#save({ ...funding, isReleased: true });
        this.#broadcast(funding);
      }
    }
  }

  #broadcast({ tx }: PendingFunding): void {
    this.services.chain.broadcastOnceCopied(tx, () => {
      const funding = this.pending.get(txidOf(tx));
      if (funding && !funding.wasSent) this.#save({ ...funding, wasSent: true });
      return funding !== undefined;
    });
  }

  #discard({ tx, channelIds }: PendingFunding, reason: string): void {
    const txid = txidOf(tx);
    for (const id of channelIds) this.channels.abandon(id, reason);
    this.services.events.emit(txid, { kind: 'fundingDiscarded', txid, channelIds, reason });
    this.#forget(txid);
  }

  #forget(txid: Txid): void {
    const { journal, funds } = this.services;
    this.pending.delete(txid);
    this.#spends.delete(txid);
    journal.delete(FUNDINGS, txid);
    journal.release(() => funds.release(txid));
  }

  #save(funding: PendingFunding): void {
    this.pending.set(txidOf(funding.tx), funding);
    this.services.journal.put(FUNDINGS, txidOf(funding.tx), funding);
  }
}
