import { type Outpoint, sameOutpoint, type TxOutput, txidOf, weightOf } from '../../bitcoin/transaction.ts';
import { feerateOf } from '../../lightning/claims/pricing.ts';
import type { Ladder } from '../../lightning/tower/justice-kit.ts';
import type { ScriptActivity, ScriptSource } from '../../node/ports/chain.ts';
import type { Cancel, Log } from '../../node/ports/environment.ts';
import { sat, total } from '../../values/amounts.ts';
import { hasCode, messageOf, present } from '../../values/errors.ts';

/** The confirmation target, and so how long each fee gets before the next is tried. */
const BLOCKS_PER_RUNG = 6;

export const spenderOf = (history: readonly ScriptActivity[], outpoint: Outpoint): ScriptActivity | undefined =>
  history.find(({ tx }) => tx.inputs.some((input) => sameOutpoint(input.outpoint, outpoint)));

/** Takes one output of a revoked commitment: at the market's fee first, and at a higher one whenever that stalls. */
export class Punishment {
  readonly stop: Cancel;
  #history: readonly ScriptActivity[] | undefined;
  #startedAt: number | undefined;
  #sentAt: number | undefined;

  constructor(
    private readonly chain: ScriptSource,
    private readonly target: TxOutput & { readonly outpoint: Outpoint },
    private readonly ladder: Ladder,
    private readonly log: Log,
    onChange: () => void,
  ) {
    this.stop = chain.watchScript(target.script, (history) => {
      this.#history = history;
      onChange();
    });
  }

  /** The height at which the output was spent, by anyone. */
  get spentAt(): number | undefined {
    return spenderOf(this.#history ?? [], this.target.outpoint)?.block?.height;
  }

  /** Whether nothing is left to try: the output is spent, or every rung has had its turn. */
  get hasTriedAll(): boolean {
    const tried = (this.#sentAt ?? 0) - (this.#startedAt ?? 0);
    return this.spentAt !== undefined || tried >= BLOCKS_PER_RUNG * this.ladder.length;
  }

  /** Sends at most once a block. Rejects if the chain's server gave no answer. */
  async pursue(height: number): Promise<void> {
    if (!this.#history || this.spentAt !== undefined || this.#sentAt === height) return;
    this.#startedAt ??= height;
    const climbed = Math.floor(Math.max(0, height - this.#startedAt) / BLOCKS_PER_RUNG);
    // The wallet itself may be at work, or another copy of the tower. Outbidding it at once would waste its money.
    if (climbed === 0 && spenderOf(this.#history, this.target.outpoint)) return;
    const rung = Math.min((await this.#marketRung()) + climbed, this.ladder.length - 1);
    const tx = present(this.ladder[rung], 'a rung of the ladder');
    try {
      await this.chain.broadcast([tx]);
      this.log('info', `The watchtower sent the justice transaction ${txidOf(tx)}.`);
    } catch (error) {
      if (!hasCode(error, 'broadcastRejected')) throw error;
      this.log('warn', `The justice transaction ${txidOf(tx)} was refused. ${messageOf(error)}`);
    }
    this.#sentAt = height;
  }

  /** How many rungs pay less than the market asks. */
  async #marketRung(): Promise<number> {
    const estimate = (await this.chain.estimateFeerate(BLOCKS_PER_RUNG).catch(() => undefined)) ?? 0;
    return this.ladder.filter(
      (tx) => feerateOf({ fee: sat(this.target.amount - total(tx.outputs)), weight: weightOf(tx) }) < estimate,
    ).length;
  }
}
