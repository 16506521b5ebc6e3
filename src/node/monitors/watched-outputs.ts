import { formatOutpoint, type Outpoint, type Transaction } from '../../bitcoin/transaction.ts';
import { settlementOf } from '../../lightning/monitor/outputs.ts';
import type { ChannelMonitor } from '../../lightning/monitor/state.ts';
import { fundingOutput } from '../../lightning/transactions/funding.ts';
import type { ChannelId, Txid } from '../../values/ids.ts';
import type { Block, ChainSource, IndexedTransaction, WatchedOutput } from '../ports/chain.ts';

/**
 * The outputs that are registered with the chain source, and the channel of each. They stay through a reorganisation:
 * their transaction may well return, and until then a spend of one can still reveal a preimage.
 *
 * An output can have several channels. A stranger may name any outpoint as its funding, such as an HTLC output that is
 * yet to appear, and that must not keep the true channel from hearing of its spend.
 */
export class WatchedOutputs {
  readonly #owners = new Map<string, { readonly channelIds: Set<ChannelId>; readonly txid: Txid }>();
  /** For each channel, the first block of this round that gave it a new output. */
  readonly #newSince = new Map<ChannelId, number>();
  #lagging = new Set<ChannelId>();

  constructor(private readonly source: ChainSource) {}

  has(outpoint: Outpoint): boolean {
    return this.#owners.has(formatOutpoint(outpoint));
  }

  /** Registers those of a monitor's outputs that are not registered yet. */
  registerAll(monitor: ChannelMonitor): void {
    const funding = { ...fundingOutput(monitor.funding), outpoint: monitor.funding.outpoint };
    for (const { outpoint, script } of [funding, ...(settlementOf(monitor)?.outputs ?? [])]) {
      if (!this.#isWatchedFor(monitor.channelId, outpoint))
        void this.#register(monitor.channelId, { outpoint, script });
    }
  }

  /**
   * Registers the outputs that `block` has created for these monitors, and resolves to their spenders in that same
   * block, in order and each once. The spenders of outputs that were registered before come with the block.
   */
  async dependantsIn(block: Block, monitors: readonly ChannelMonitor[]): Promise<IndexedTransaction[]> {
    const answers: Promise<IndexedTransaction | undefined>[] = [];
    for (const monitor of monitors) {
      const { channelId } = monitor;
      for (const { outpoint, script, confirmedAt } of settlementOf(monitor)?.outputs ?? []) {
        if (confirmedAt !== block.height || this.#isWatchedFor(channelId, outpoint)) continue;
        if (!this.#newSince.has(channelId)) this.#newSince.set(channelId, block.height);
        answers.push(this.#register(channelId, { outpoint, script, blockHash: block.hash }));
      }
    }
    const spenders = (await Promise.all(answers)).flatMap((spender) => spender ?? []);
    return [...new Map(spenders.map((each) => [each.index, each])).values()].sort((a, b) => a.index - b.index);
  }

  roundEnded(tip: Block): void {
    this.#lagging = new Set(
      [...this.#newSince].flatMap(([channelId, height]) => (height < tip.height ? channelId : [])),
    );
    this.#newSince.clear();
  }

  /** A round need not report what later blocks did to an output that was registered during it. The next one does. */
  isCaughtUp(channelId: ChannelId): boolean {
    return !this.#lagging.has(channelId);
  }

  /** The channels whose outputs `tx` spends. */
  channelsOf(tx: Transaction): Set<ChannelId> {
    return new Set(
      tx.inputs.flatMap(({ outpoint }) => [...(this.#owners.get(formatOutpoint(outpoint))?.channelIds ?? [])]),
    );
  }

  withdraw(channelId: ChannelId): void {
    const txids = new Set<Txid>();
    for (const [key, { channelIds, txid }] of this.#owners) {
      channelIds.delete(channelId);
      if (channelIds.size > 0) continue;
      this.#owners.delete(key);
      txids.add(txid);
    }
    // A source withdraws whole transactions, and one transaction can fund or settle several channels.
    for (const { txid } of this.#owners.values()) txids.delete(txid);
    for (const txid of txids) this.source.unregister(txid);
  }

  #isWatchedFor(channelId: ChannelId, outpoint: Outpoint): boolean {
    return this.#owners.get(formatOutpoint(outpoint))?.channelIds.has(channelId) === true;
  }

  #register(channelId: ChannelId, output: WatchedOutput): Promise<IndexedTransaction | undefined> {
    const key = formatOutpoint(output.outpoint);
    const channelIds = this.#owners.get(key)?.channelIds ?? new Set();
    this.#owners.set(key, { channelIds: channelIds.add(channelId), txid: output.outpoint.txid });
    return this.source.registerOutput(output);
  }
}
