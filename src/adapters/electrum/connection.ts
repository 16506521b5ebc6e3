import type { Checkpoint } from '../../bitcoin/checkpoints.ts';
import { blockHashOf } from '../../bitcoin/header.ts';
import type { Network } from '../../bitcoin/networks.ts';
import { retryDelayMs, STABLE_CONNECTION_MS } from '../../node/peers/back-off.ts';
import type { Cancel, Environment, TimerOptions } from '../../node/ports/environment.ts';
import { LeydenError, messageOf } from '../../values/errors.ts';
import type { DialText, TextSocket } from '../sockets/text-socket.ts';
import { readHeader, readVersion } from './replies.ts';
import { REPLY_TIMEOUT_MS, Refusal, Rpc, unavailable } from './rpc.ts';

/** Servers drop a client after 10 idle minutes and proxies often after one; a ping also finds a dead link. */
export const PING_INTERVAL_MS = 50_000;

const NO_SERVER = 'No Electrum server is set. Choose one.';

/** One connection to a server that speaks our protocol and is on our chain. Subscriptions end with it. */
export interface Session {
  readonly rpc: Rpc;
  readonly version: string;
}

export interface ConnectionOptions {
  /** `ws://`, `wss://`, or whatever else `dial` can open. Several are tried in turn. */
  readonly url: string | readonly string[];
  readonly network: Network;
  /** A server must have this block. */
  readonly checkpoint?: Checkpoint;
  readonly dial: DialText;
  readonly environment: Environment;
}

export interface ConnectionListener {
  /** A session began or ended, or an attempt at one failed. */
  changed(): void;
  notification(method: unknown, params: readonly unknown[]): void;
}

/** Keeps a session with one server at a time, from construction until `stop`. When one fails, the next takes over. */
export class Connection {
  connected = false;
  /** Why the last session or attempt ended, until the next one succeeds. */
  problem?: string;
  readonly servers: readonly string[];
  /** The one that `connected` and `problem` speak of. */
  server?: string;
  /** Where in `servers` the next attempt goes. */
  #next = 0;
  #attempt: Promise<Session>;
  #failures = 0;
  #abort: (error: LeydenError) => void = () => {};
  /** The one timer that runs at a time: for the dial, the next ping or the next attempt. */
  #cancelTimer: Cancel = () => {};
  #stopped = false;

  constructor(
    private readonly options: ConnectionOptions,
    private readonly listener: ConnectionListener,
  ) {
    this.servers = [...new Set([options.url].flat())];
    this.#attempt = this.#connect();
  }

  /** Waits for an attempt that is under way. Between attempts it rejects at once, with `chainUnavailable`. */
  async session(): Promise<Session> {
    const session = await this.#attempt;
    if (!this.connected) throw unavailable(this.problem ?? 'The Electrum server is not connected.');
    return session;
  }

  /** Ends the session for what its server did, and goes at once to `successor`, or else to the next in the list. */
  leave(reason: string, successor?: string): void {
    if (!this.connected) return;
    if (successor !== undefined) this.#next = this.servers.indexOf(successor);
    this.#failures = 0;
    this.#abort(unavailable(reason));
  }

  stop(): void {
    this.#stopped = true;
    this.#cancelTimer();
    this.#abort(unavailable('The chain source was stopped.'));
  }

  #connect(): Promise<Session> {
    const { dial, environment } = this.options;
    const url = this.servers[this.#next];
    this.#next = this.#next + 1 < this.servers.length ? this.#next + 1 : 0;
    const open = (to?: string) => (to === undefined ? Promise.reject(unavailable(NO_SERVER)) : dial(to));
    const attempt = new Promise<Session>((resolve, reject) => {
      let ended = false;
      let rpc: Rpc | undefined;
      let since: number | undefined;
      const end = (cause: unknown) => {
        if (ended) return;
        ended = true;
        const error = unavailable(messageOf(cause));
        rpc?.close(error);
        reject(error);
        // A server that takes us and drops us at once must not earn a quick return.
        if (since !== undefined && environment.clock.now() - since >= STABLE_CONNECTION_MS) this.#failures = 0;
        this.server = url;
        this.#lost(error);
      };
      const begin = async (socket: TextSocket) => {
        if (ended) return socket.close();
        this.#cancelTimer();
        rpc = new Rpc(socket, environment.clock, { notification: this.listener.notification, closed: end });
        const session = await this.#greet(rpc);
        if (ended) return;
        since = environment.clock.now();
        resolve(session);
        this.server = url;
        this.#established(session);
      };
      this.#abort = end;
      this.#after(REPLY_TIMEOUT_MS, () => end('The Electrum server did not take the connection in time.'));
      Promise.resolve(url).then(open).then(begin).catch(end);
    });
    // The failure is kept in `problem`, whether or not anyone asks for this session.
    attempt.catch(() => {});
    return attempt;
  }

  async #greet(rpc: Rpc): Promise<Session> {
    const { network, checkpoint } = this.options;
    const refuse = (fault: string) =>
      new LeydenError(
        'wrongNetwork',
        `The Electrum server is not on ${network.name}${fault}. Choose a server that is.`,
      );
    const hashAt = async (height: number) => blockHashOf(readHeader(await rpc.call('blockchain.block.header', height)));
    const version = readVersion(await rpc.call('server.version', 'Leyden', ['1.4', '1.6']));
    if ((await hashAt(0)) !== network.genesisHash) throw refuse('');
    if (checkpoint) {
      // Bitcoin's forks have its genesis block, and all signets have the same one.
      const hash = await hashAt(checkpoint.height).catch((error: unknown) => {
        throw error instanceof Refusal ? refuse(`, or has not reached block ${checkpoint.height}`) : error;
      });
      if (hash !== checkpoint.hash) throw refuse(`: it has another block ${checkpoint.height}`);
    }
    return { rpc, version };
  }

  #established({ rpc }: Session): void {
    const ping = () => {
      this.#after(PING_INTERVAL_MS, ping, { orOnWake: true });
      // Any answer will do, and silence ends the session by itself.
      rpc.call('server.ping').catch(() => {});
    };
    this.#after(PING_INTERVAL_MS, ping, { orOnWake: true });
    this.connected = true;
    this.problem = undefined;
    this.listener.changed();
  }

  #lost({ message }: LeydenError): void {
    const { environment } = this.options;
    if (!this.#stopped) {
      if (message !== this.problem) environment.log('warn', message);
      // We wait only once every server has failed in turn.
      const laps = ++this.#failures / Math.max(this.servers.length, 1);
      const retry = () => {
        this.#attempt = this.#connect();
      };
      this.#after(Number.isInteger(laps) ? retryDelayMs(laps - 1, environment.entropy) : 0, retry, { orOnWake: true });
    }
    this.connected = false;
    this.problem = message;
    this.listener.changed();
  }

  #after(milliseconds: number, action: () => void, options?: TimerOptions): void {
    this.#cancelTimer();
    this.#cancelTimer = this.options.environment.clock.after(milliseconds, action, options);
  }
}
