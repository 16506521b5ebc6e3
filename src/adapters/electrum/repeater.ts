import { retryDelayMs } from '../../node/peers/back-off.ts';
import type { Cancel, Environment } from '../../node/ports/environment.ts';
import { hasCode, messageOf } from '../../values/errors.ts';

/** Runs a job when woken, never twice at once: again if it was woken meanwhile, and after a wait if it failed. */
export class Repeater {
  /** What the server did to make the last run fail. */
  problem?: string;
  #running = false;
  #woken = false;
  #failures = 0;
  #lastLogged?: string;
  #cancelRetry: Cancel = () => {};
  #stopped = false;

  constructor(
    private readonly job: () => Promise<void>,
    private readonly environment: Environment,
    private readonly finished: () => void,
  ) {}

  /** Never runs the job from inside this call. */
  wake(): void {
    this.#woken = true;
    if (this.#running) return;
    this.#running = true;
    queueMicrotask(() => this.#run());
  }

  stop(): void {
    this.#stopped = true;
    this.#cancelRetry();
  }

  async #run(): Promise<void> {
    while (this.#woken && !this.#stopped) {
      this.#woken = false;
      this.#cancelRetry();
      try {
        await this.job();
        this.#failures = 0;
        this.problem = this.#lastLogged = undefined;
      } catch (error) {
        if (!this.#stopped) this.#failed(error);
      }
      this.finished();
    }
    this.#running = false;
  }

  #failed(error: unknown): void {
    const { clock, entropy, log } = this.environment;
    this.#cancelRetry = clock.after(retryDelayMs(this.#failures++, entropy), () => this.wake());
    // An honest server's answers can disagree when its chain moves between them. That earns one quiet retry.
    if (this.#woken && this.#failures === 1) return;
    const message = messageOf(error);
    this.problem = hasCode(error, 'chainUnavailable') || hasCode(error, 'chainInvalid') ? message : undefined;
    if (message !== this.#lastLogged) log('warn', `Following the chain will be retried. ${message}`);
    this.#lastLogged = message;
  }
}
