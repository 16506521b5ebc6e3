import { type Transaction, txidOf } from '../../bitcoin/transaction.ts';
import { hintOf, openKit } from '../../lightning/tower/sealing.ts';
import type { ScriptActivity, ScriptSource } from '../../node/ports/chain.ts';
import type { Cancel, Environment } from '../../node/ports/environment.ts';
import type { Txid } from '../../values/ids.ts';
import type { KitStore, WatchedChannel } from './kit-store.ts';
import { Punishment, spenderOf } from './punishment.ts';

/** A day of blocks: no reorganisation undoes a spend that is this deep. */
export const FINAL_DEPTH = 144;

/** Twice the longest delay that a channel can have. Justice that has not confirmed by then never will. */
const GIVE_UP_DEPTH = 4032;

/** A funding transaction that has not appeared in a month is taken never to come. */
const UNFUNDED_MS = 30 * 24 * 3_600_000;

/** Watches one channel's funding output. It keeps nothing that the chain and the store cannot tell it again. */
export class Sentry {
  readonly #unwatch: Cancel;
  #history: readonly ScriptActivity[] | undefined;
  #isFunded = false;
  #breach: { readonly txid: Txid; readonly punishments: readonly Punishment[] } | undefined;

  constructor(
    private readonly channel: WatchedChannel,
    private readonly chain: ScriptSource,
    private readonly store: KitStore,
    private readonly environment: Pick<Environment, 'clock' | 'log'>,
    private readonly onChange: () => void,
  ) {
    this.#unwatch = chain.watchScript(channel.script, (history) => {
      this.#history = history;
      onChange();
    });
  }

  /** Does what is due at this height. `over` means that the channel will never need the tower again. */
  async review(height: number): Promise<'watching' | 'over'> {
    if (!this.#history) return 'watching';
    const { tx, block } = spenderOf(this.#history, this.channel.funding) ?? {};
    if (this.#breach && (!block || (tx && txidOf(tx)) !== this.#breach.txid)) this.#dropBreach();
    if (!tx || !block) return (await this.#isNeverFunded(this.#history)) ? 'over' : 'watching';

    // Asked again each time, since a kit may arrive after its breach.
    if (!this.#breach) await this.#lookUp(tx);
    const punishments = this.#breach?.punishments ?? [];
    for (const punishment of punishments) await punishment.pursue(height);
    const spends = [block.height, ...punishments.map(({ spentAt }) => spentAt)];
    const isFinal = spends.every((at) => at !== undefined && height - at >= FINAL_DEPTH);
    const isHopeless = height - block.height >= GIVE_UP_DEPTH && punishments.every(({ hasTriedAll }) => hasTriedAll);
    return isFinal || isHopeless ? 'over' : 'watching';
  }

  stop(): void {
    this.#unwatch();
    this.#dropBreach();
  }

  /** A server that lags or lies can show an empty history, so a funding that was once seen is remembered. */
  async #isNeverFunded(history: readonly ScriptActivity[]): Promise<boolean> {
    if (this.#isFunded) return false;
    const { id, funding, createdAt } = this.channel;
    const seen = history.find(({ tx }) => txidOf(tx) === funding.txid);
    if (seen?.block) {
      await this.store.markFunded(id);
      this.#isFunded = true;
    }
    if (seen || this.environment.clock.now() - createdAt <= UNFUNDED_MS) return false;
    return !(await this.store.wasFunded(id));
  }

  async #lookUp(spend: Transaction): Promise<void> {
    const { log } = this.environment;
    const txid = txidOf(spend);
    const sealed = await this.store.kit(this.channel.id, hintOf(txid));
    if (!sealed) return;
    log('warn', `The transaction ${txid} is a revoked commitment. The watchtower is punishing it.`);
    const punishments = openKit(txid, sealed).flatMap((ladder) => {
      const outpoint = ladder[0]?.inputs[0]?.outpoint;
      const output = outpoint && spend.outputs[outpoint.index];
      return output ? [new Punishment(this.chain, { ...output, outpoint }, ladder, log, this.onChange)] : [];
    });
    this.#breach = { txid, punishments };
  }

  #dropBreach(): void {
    for (const punishment of this.#breach?.punishments ?? []) punishment.stop();
    this.#breach = undefined;
  }
}
