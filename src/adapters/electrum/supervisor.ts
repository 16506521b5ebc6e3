import type { Transaction } from '../../bitcoin/transaction.ts';
import type { Cancel } from '../../node/ports/environment.ts';
import { messageOf } from '../../values/errors.ts';
import { broadcast } from './broadcast.ts';
import type { ChainView } from './chain-view.ts';
import { Connection, type ConnectionOptions, type Session } from './connection.ts';
import { type Omission, withheldBlocks, withheldTransaction } from './cross-check.ts';
import type { HeaderChain } from './header-chain.ts';
import type { SettledPeriods } from './settled-periods.ts';

/** How long a server may go on failing our checks. It doubles with each move, in case the fault is in none of them. */
export const FIRST_PATIENCE_MS = 5_000;
const LONGEST_PATIENCE_MS = 600_000;
/** Soon, because a wallet in a browser is often open for less than a minute. */
export const FIRST_CHECK_MS = 10_000;
export const CHECK_INTERVAL_MS = 300_000;
const CHECK_TIMEOUT_MS = 120_000;
/** What an honest server may need to catch up with another. */
export const GRACE_MS = 30_000;
const MAX_UNREPEATED = 100;

export interface Supervised {
  readonly connection: Connection;
  readonly chain: HeaderChain;
  readonly periods: SettledPeriods;
  readonly view: ChainView;
}

/**
 * Leaves a server that stays connected and does not do its job: one whose answers keep failing our checks, or one that
 * a second server proves to be keeping something back. With only one server there is nothing that it can do.
 */
export class Supervisor {
  #patience = FIRST_PATIENCE_MS;
  #problem?: string;
  #cancelPatience?: Cancel;
  /** Ends whichever step of the cross-check is under way. */
  #cancelCheck?: Cancel;
  #checks = 0;
  /** What the server said that it sent to the network. The second server sends it too, in case that was a lie. */
  #unrepeated: (readonly Transaction[])[] = [];

  constructor(
    private readonly options: ConnectionOptions,
    private readonly parts: Supervised,
  ) {}

  /** To be called whenever the connection changes, or the `problem` with its answers may have. */
  review(problem: string | undefined): void {
    const { connection } = this.parts;
    if (connection.servers.length < 2) return;
    this.#problem = problem;
    if (!connection.connected || problem === undefined) {
      this.#cancelPatience?.();
      this.#cancelPatience = undefined;
    } else {
      this.#cancelPatience ??= this.options.environment.clock.after(this.#patience, () => {
        this.#patience = Math.min(2 * this.#patience, LONGEST_PATIENCE_MS);
        connection.leave(this.#problem ?? problem);
      });
    }
    if (!connection.connected) {
      this.#cancelCheck?.();
      this.#cancelCheck = undefined;
    } else if (!this.#cancelCheck) this.#after(FIRST_CHECK_MS, () => this.#check());
  }

  sent(transactions: readonly Transaction[]): void {
    if (this.parts.connection.servers.length > 1)
      this.#unrepeated = [...this.#unrepeated, transactions].slice(-MAX_UNREPEATED);
  }

  /** Each of the other servers takes its turn, on a connection that lasts only as long as the check. */
  async #check(): Promise<void> {
    const { connection } = this.parts;
    const { clock, log } = this.options.environment;
    const others = connection.servers.filter((url) => url !== connection.server);
    const url = others[this.#checks++ % others.length] ?? [];
    const second = new Connection(
      { ...this.options, url, environment: { ...this.options.environment, log: () => {} } },
      { changed: () => {}, notification: () => {} },
    );
    const cancelTimeout = clock.after(CHECK_TIMEOUT_MS, () => second.stop());
    const end = () => {
      cancelTimeout();
      second.stop();
    };
    this.#cancelCheck = end;
    const omission = await second
      .session()
      .then((session) => this.#question(session))
      .catch((error: unknown) => {
        if (this.#cancelCheck === end) log('info', `A second server could not check the first. ${messageOf(error)}`);
        return undefined;
      });
    end();
    if (this.#cancelCheck !== end) return;
    this.#after(GRACE_MS, () => {
      if (omission?.stillStands()) return connection.leave(omission.reason, second.server);
      if (this.#problem === undefined) this.#patience = FIRST_PATIENCE_MS;
      this.#after(CHECK_INTERVAL_MS - GRACE_MS, () => this.#check());
    });
  }

  async #question(session: Session): Promise<Omission | undefined> {
    const { chain, periods, view } = this.parts;
    const { rpc } = session;
    // A refusal means nothing here: they may have been replaced since.
    for (const transactions of this.#unrepeated.splice(0)) await broadcast(session, transactions).catch(() => {});
    await periods.recall(rpc, [chain.base - 1]);
    return (await withheldTransaction(rpc, chain, periods, view.answered())) ?? withheldBlocks(rpc, chain);
  }

  #after(milliseconds: number, action: () => void): void {
    this.#cancelCheck = this.options.environment.clock.after(milliseconds, action);
  }
}
