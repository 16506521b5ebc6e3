import type { Block } from '../../node/ports/chain.ts';
import type { Cancel, Clock } from '../../node/ports/environment.ts';

/** An honest chain goes this long without a block about once in three years. */
export const OLD_TIP_MS = 2 * 3_600_000;

const OLD_TIP =
  'The newest block from the Electrum server is over two hours old, so recent transactions may be missing. ' +
  "Check this device's clock, or choose another server.";

/** Notices a chain that has stopped growing, which is all that shows of a lone server that is stuck or hiding blocks. */
export class TipAge {
  warning?: string;
  #cancelTimer: Cancel = () => {};

  constructor(
    private readonly clock: Clock,
    private readonly grewOld: () => void,
  ) {}

  /** Takes the tip of a server that we have caught up with, or nothing when there is no such server. */
  watch(tip: Block | undefined): void {
    this.#cancelTimer();
    this.warning = undefined;
    if (!tip) return;
    const warn = () => {
      this.warning = OLD_TIP;
      this.grewOld();
    };
    const wait = tip.time * 1000 + OLD_TIP_MS - this.clock.now();
    if (wait > 0) this.#cancelTimer = this.clock.after(wait, warn);
    else warn();
  }
}
