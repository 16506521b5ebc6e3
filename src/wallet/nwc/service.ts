import { Changes } from '../../node/changes.ts';
import type { NodeEvent } from '../../node/events.ts';
import type { Cancel } from '../../node/ports/environment.ts';
import { listAll, type Store } from '../../node/ports/store.ts';
import { LeydenError, messageOf } from '../../values/errors.ts';
import type { PaymentId } from '../../values/ids.ts';
import { encode } from '../../wire/codec.ts';
import { decodeStored } from '../../wire/record.ts';
import { hasExpired } from '../access/grant.ts';
import { Spending } from '../access/spending.ts';
import type { Notes } from '../notes.ts';
import type { AppConnection, ConnectionWanted, DialRelay } from './api.ts';
import { AppBook } from './app-book.ts';
import { type Connection, newConnection, storedConnection } from './connection.ts';
import type { AppContext } from './context.ts';
import { CONNECTIONS } from './namespace.ts';
import { ReplayGuard } from './replay-guard.ts';
import { Session } from './session.ts';

/** Each has a socket of its own. */
const MAX_CONNECTIONS = 32;
/** For the dial, the subscription and the first event together. */
const FIRST_CONTACT_MS = 45_000;
/** How long a revoked app is told so, rather than left to time out. */
const FAREWELL_MS = 10 * 60_000;

export interface AppServiceOptions extends Pick<AppContext, 'wallet' | 'environment'> {
  readonly store: Store;
  readonly notes: Pick<Notes, 'describe'>;
  readonly dialRelay: DialRelay;
  onChange(): void;
}

/** Keeps the connections, and runs a session for each. */
export class AppService {
  readonly #sessions = new Map<string, Session>();
  /** Sessions whose connection is not stored yet, or not any more. */
  readonly #passing = new Map<Session, Cancel | undefined>();
  readonly #linkChanges: Changes;
  #isStopped = false;

  static async open(options: AppServiceOptions): Promise<AppService> {
    const { store, wallet, environment } = options;
    const connections = (await listAll(store, CONNECTIONS)).map(({ key, value }) =>
      decodeStored(storedConnection, value, `connection ${key}`),
    );
    const apps = await Promise.all(
      connections.map(async (each) => [each, await AppBook.load(store, each.id)] as const),
    );
    const replays = await ReplayGuard.load(store, environment.clock);
    const service = new AppService(options, replays, await Spending.open({ store, node: wallet.node, environment }));
    for (const [connection, book] of apps) service.#sessions.set(connection.id, service.#serve(connection, book));
    return service;
  }

  private constructor(
    private readonly options: AppServiceOptions,
    private readonly replays: ReplayGuard,
    private readonly spending: Spending,
  ) {
    this.#linkChanges = new Changes(options.environment);
    this.#linkChanges.listen(options.onChange);
    spending.onChange(options.onChange);
  }

  list(): AppConnection[] {
    const now = this.options.environment.clock.now();
    return [...this.#sessions.values()].map(({ app: { connection }, link }) => {
      const { id, name, relay, permissions: methods, budget, createdAt, expiresAt } = connection;
      const status = hasExpired(connection, now) ? 'expired' : link.isListening ? 'listening' : 'connecting';
      const usage = this.spending.usage(connection);
      return { id, name, relay, methods, budget, createdAt, expiresAt, status, relayProblem: link.problem, ...usage };
    });
  }

  async connect(wanted: ConnectionWanted): Promise<{ id: string; uri: string }> {
    const { store, environment, onChange } = this.options;
    const { connection, uri } = newConnection(wanted, environment);
    const book = await AppBook.load(store, connection.id);
    this.#checkRoom();
    const session = this.#serve(connection, book);
    this.#passing.set(session, undefined);
    try {
      // An app begins by asking the relay for the wallet's info event, so the URI is useless until it has that.
      const { link } = session;
      await this.#linkChanges.until(() => link.isListening || link.problem !== undefined, FIRST_CONTACT_MS);
      this.#checkRoom();
      if (!link.isListening) {
        const problem = link.problem ?? 'The relay does not answer.';
        throw new LeydenError('connectionFailed', `${problem} Try again, or choose another relay.`);
      }
      await store.commit([{ namespace: CONNECTIONS, key: connection.id, value: encode(storedConnection, connection) }]);
    } catch (error) {
      await session.stop();
      throw error;
    } finally {
      this.#passing.delete(session);
    }
    this.#sessions.set(connection.id, session);
    onChange();
    return { id: connection.id, uri };
  }

  /** The app is locked out first. If storage then fails, it stays in the list, so that the user tries again. */
  async revoke(id: string): Promise<void> {
    const { store, environment, onChange } = this.options;
    const session = this.#sessions.get(id);
    if (!session) return;
    await Promise.all([session.revoke(), store.commit([{ namespace: CONNECTIONS, key: id }])]);
    if (!this.#sessions.delete(id) || this.#isStopped) return;
    const dismiss = () => this.#passing.delete(session) && void session.stop();
    this.#passing.set(session, environment.clock.after(FAREWELL_MS, dismiss));
    onChange();
    await this.#keepDescriptions(session, [...session.app.book.unpaid.keys()]);
    await Promise.all([session.app.book.erase(), this.spending.forget(id)]);
  }

  /** Harmless to repeat, except that a notification is sent again. */
  async hear(event: NodeEvent): Promise<void> {
    const { environment, onChange } = this.options;
    for (const session of [...this.#sessions.values(), ...this.#passing.keys()]) {
      try {
        if (event.kind === 'paymentReceived' && session.app.book.unpaid.has(event.paymentId)) {
          await this.#keepDescriptions(session, [event.paymentId]);
          await session.app.book.markPaid(event.paymentId);
          onChange();
        }
        await session.hear(event);
      } catch (error) {
        environment.log('warn', `An app was not told of a payment: ${messageOf(error)}`);
      }
    }
  }

  async stop(): Promise<void> {
    this.#isStopped = true;
    this.#linkChanges.stop();
    for (const cancel of this.#passing.values()) cancel?.();
    await Promise.all([...this.#sessions.values(), ...this.#passing.keys()].map((session) => session.stop()));
    await this.spending.stop();
  }

  /** The wallet's own notes are kept for ever, so an app's invoice enters them only once it is paid, or may yet be. */
  async #keepDescriptions({ app }: Session, ids: readonly PaymentId[]): Promise<void> {
    for (const id of ids) {
      const { description, expiresAt = 0 } = app.book.unpaid.get(id) ?? {};
      const matters = expiresAt > app.environment.clock.now() || (await app.wallet.node.payment(id));
      if (description && matters) await this.options.notes.describe(id, description, expiresAt);
    }
  }

  #checkRoom(): void {
    if (this.#isStopped) throw new LeydenError('stopped', 'This wallet has been stopped. Open it again to use it.');
    if (this.#sessions.size >= MAX_CONNECTIONS) {
      throw new LeydenError('invalidArgument', `${MAX_CONNECTIONS} apps are connected already. Revoke one first.`);
    }
  }

  #serve(connection: Connection, book: AppBook): Session {
    const { wallet, environment, dialRelay } = this.options;
    const { replays, spending } = this;
    const onChange = this.#linkChanges.announce;
    return new Session({ wallet, environment, dialRelay, replays, spending, connection, book, onChange });
  }
}
