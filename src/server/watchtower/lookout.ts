import type { ScriptSource } from '../../node/ports/chain.ts';
import type { Cancel, Environment } from '../../node/ports/environment.ts';
import { messageOf } from '../../values/errors.ts';
import type { KitStore, WatchedChannel } from './kit-store.ts';
import { Sentry } from './sentry.ts';

export type TowerChain = ScriptSource & { stop(): void };

/** How often a copy looks for channels that other copies took, and repeats whatever failed. */
export const REFRESH_MS = 60_000;

/** Keeps a sentry on every stored channel. Every copy of the server watches them all: a second broadcast does no harm. */
export class Lookout {
  readonly #sentries = new Map<string, Sentry>();
  /** Not started before there is a channel to watch. */
  #chain: TowerChain | undefined;
  #running: Promise<void> | undefined;
  #isWanted = false;
  #isRefreshDue = false;
  #isStopped = false;
  #cancelRefresh: Cancel | undefined;

  constructor(
    private readonly store: KitStore,
    private readonly startChain: () => TowerChain,
    private readonly environment: Pick<Environment, 'clock' | 'log'>,
  ) {
    this.#refresh();
  }

  add(channel: WatchedChannel): void {
    if (this.#isStopped || this.#sentries.has(channel.id)) return;
    if (!this.#chain) {
      this.#chain = this.startChain();
      this.#chain.onStatus(this.#wake);
    }
    this.#sentries.set(channel.id, new Sentry(channel, this.#chain, this.store, this.environment, this.#wake));
  }

  async close(): Promise<void> {
    this.#isStopped = true;
    this.#cancelRefresh?.();
    this.#chain?.stop();
    await this.#running;
    for (const sentry of this.#sentries.values()) sentry.stop();
  }

  #refresh(): void {
    this.#cancelRefresh = this.environment.clock.after(REFRESH_MS, () => this.#refresh());
    this.#isRefreshDue = true;
    this.#wake();
  }

  readonly #wake = (): void => {
    this.#isWanted = true;
    this.#running ??= this.#run();
  };

  async #run(): Promise<void> {
    // Not from inside the call that woke us.
    await undefined;
    while (this.#isWanted && !this.#isStopped) {
      this.#isWanted = false;
      if (this.#isRefreshDue) await this.#attempt(() => this.#addStored());
      for (const [id, sentry] of this.#sentries) await this.#attempt(() => this.#review(id, sentry));
    }
    this.#running = undefined;
  }

  async #addStored(): Promise<void> {
    this.#isRefreshDue = false;
    for (const channel of await this.store.channels()) this.add(channel);
  }

  async #review(id: string, sentry: Sentry): Promise<void> {
    const { connected, tip } = this.#chain?.status() ?? {};
    if (!connected || !tip || (await sentry.review(tip.height)) === 'watching') return;
    await this.store.forget(id);
    sentry.stop();
    this.#sentries.delete(id);
  }

  /** One channel's trouble must not leave the others unwatched. */
  async #attempt(work: () => Promise<void>): Promise<void> {
    try {
      if (!this.#isStopped) await work();
    } catch (error) {
      if (!this.#isStopped) this.environment.log('warn', `The watchtower will try again. ${messageOf(error)}`);
    }
  }
}
