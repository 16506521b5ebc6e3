import type { Cancel, Clock, TimerOptions } from '../ports/environment.ts';

/** Under the 60 seconds after which common proxies drop an idle WebSocket. */
export const PING_INTERVAL_MS = 30_000;

/** The silence after a `ping` that we take for a dead connection. */
export const PONG_TIMEOUT_MS = 20_000;

/** Pings a connection now and then, and says when it has died without closing. */
export class KeepAlive {
  #cancel: Cancel = () => {};
  #expectsPong = false;
  #heardSomething = false;

  constructor(
    private readonly clock: Clock,
    private readonly actions: { ping(): void; dead(): void },
  ) {}

  start(): void {
    this.#schedule(PING_INTERVAL_MS, () => this.probe(), { orOnWake: true });
  }

  /** Pings now, unless a `ping` is already unanswered. */
  probe(): void {
    if (this.#expectsPong) return;
    this.#expectsPong = true;
    this.#listen();
    this.actions.ping();
  }

  heardMessage(): void {
    this.#heardSomething = true;
  }

  heardPong(): void {
    if (!this.#expectsPong) return;
    this.#expectsPong = false;
    this.start();
  }

  stop(): void {
    this.#cancel();
  }

  /** On a slow line the `pong` may be queued behind much else, so any message earns more time. */
  #listen(): void {
    this.#heardSomething = false;
    this.#schedule(PONG_TIMEOUT_MS, () => (this.#heardSomething ? this.#listen() : this.actions.dead()));
  }

  #schedule(milliseconds: number, action: () => void, options?: TimerOptions): void {
    this.#cancel();
    this.#cancel = this.clock.after(milliseconds, action, options);
  }
}
