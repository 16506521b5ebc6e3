import { type Transaction, txidOf } from '../../../src/bitcoin/transaction.ts';
import type { RegtestChain } from '../../../src/sandbox/chain/regtest-chain.ts';
import { hasCode } from '../../../src/values/errors.ts';
import { SPIKE_PAUSE } from './assumptions.ts';
import type { Trace } from './trace.ts';

/** Decides what gets into the mempool and into blocks. It is in league with cheats. */
export class Miner {
  /** Mined as soon as they are valid, whatever they pay and whatever they conflict with. Parents come first. */
  readonly favoured: Transaction[] = [];
  #ordinaryFeerate = 253;
  #spike: { readonly feerate: number; readonly until: number } | undefined;
  #nextSpikeFrom = 0;

  constructor(
    private readonly chain: RegtestChain,
    private readonly trace: Trace,
  ) {}

  get canSpike(): boolean {
    return this.chain.tip.height >= this.#nextSpikeFrom;
  }

  get isSpiking(): boolean {
    return this.#spike !== undefined;
  }

  setOrdinaryFeerate(feerate: number): void {
    this.#ordinaryFeerate = feerate;
    if (!this.#spike) this.chain.setFeerate(feerate);
  }

  /** Blocks take only what pays nearly `feerate`, and the mempool drops and refuses what pays under half of it. */
  spike(feerate: number, blocks: number): void {
    const { chain } = this;
    this.#spike = { feerate, until: chain.tip.height + blocks };
    this.#nextSpikeFrom = this.#spike.until + SPIKE_PAUSE;
    chain.setFeerate(feerate);
    chain.setMinimumFeerate(Math.floor(feerate / 2));
    for (const { txid, fee, weight } of chain.mempool()) {
      if ((Number(fee) * 1000) / weight < chain.minimumFeerate) chain.evict(txid);
    }
  }

  mineBlock(): void {
    const { chain } = this;
    if (!this.#mineFavoured()) chain.mine(1, { minimumFeerate: Math.floor(0.9 * (this.#spike?.feerate ?? 0)) });
    const txids = chain.tip.transactions.slice(1).map(txidOf);
    if (txids.length > 0) this.trace.note(`the block holds ${txids.join(' ')}`);
    if (!this.#spike || chain.tip.height < this.#spike.until) return;
    this.trace.note('the fee spike is over');
    this.#spike = undefined;
    chain.setMinimumFeerate(0);
    chain.setFeerate(this.#ordinaryFeerate);
  }

  /** Tries all that are left, then fewer: those that are not valid yet come last. */
  #mineFavoured(): boolean {
    const isUnspent = ({ outpoint }) => !this.chain.spender(outpoint)?.confirmed;
    const candidates = this.favoured.filter(
      (tx) => tx.inputs.every(isUnspent) && (tx.locktime >= 500_000_000 || tx.locktime <= this.chain.tip.height),
    );
    for (; candidates.length > 0; candidates.pop()) {
      try {
        this.chain.mineExactly(candidates);
        return true;
      } catch (error) {
        if (!hasCode(error, 'broadcastRejected') || /script-verify/.test(error.message)) throw error;
      }
    }
    return false;
  }
}
