import { LeydenError, messageOf } from '../../values/errors.ts';
import type { NodeId } from '../../values/ids.ts';
import type { Cancel, Environment } from '../ports/environment.ts';
import type { Dial, Socket } from '../ports/sockets.ts';
import { retryDelayMs, STABLE_CONNECTION_MS } from './back-off.ts';
import { type Connection, HANDSHAKE_TIMEOUT_MS } from './connection.ts';
import type { PeerDetails } from './peer.ts';

export interface ContactHost {
  readonly localId: NodeId;
  readonly environment: Environment;
  readonly dial: Dial;
  /** A connection, not yet started, on a socket that we dialled. */
  connectionOn(socket: Socket, nodeId: NodeId): Connection;
  /** The contact's details have changed, or it has become idle. */
  changed(contact: Contact): void;
}

interface Attempt {
  readonly url: string;
  /** Absent while the socket is opening. */
  connection?: Connection;
}

/** Our dealings with one node across connections: which one is in use, dialling it, and dialling again. */
export class Contact {
  #current?: { readonly connection: Connection; readonly since: number };
  #attempt?: Attempt;
  #waiting: { resolve(): void; reject(cause: LeydenError): void }[] = [];
  /** Present while we are to stay connected. */
  #keptUrl?: string;
  #dialledUrl?: string;
  #problem?: string;
  #retries = 0;
  #cancelRetry?: Cancel;

  constructor(
    readonly nodeId: NodeId,
    private readonly host: ContactHost,
  ) {}

  get connection(): Connection | undefined {
    return this.#current?.connection;
  }

  /** With no connection and no wish for one, there is nothing to remember. */
  get isIdle(): boolean {
    return !this.#current && !this.#attempt && this.#keptUrl === undefined;
  }

  details(): PeerDetails {
    const url = this.#keptUrl ?? this.#dialledUrl;
    const problem = this.#problem;
    return { nodeId: this.nodeId, connected: !!this.#current, ...(url && { url }), ...(problem && { problem }) };
  }

  connect(url: string): Promise<void> {
    if (this.#current) return Promise.resolve();
    return new Promise((resolve, reject) => {
      this.#waiting.push({ resolve, reject });
      if (this.#attempt?.url !== url) this.#dial(url);
    });
  }

  keep(url: string): void {
    if (url === this.#keptUrl) return;
    this.#keptUrl = url;
    this.#retries = 0;
    if (this.#current || this.#attempt) this.host.changed(this);
    else this.#dial(url);
  }

  forget(): void {
    this.#keptUrl = undefined;
    this.#stopRetry();
    if (this.#waiting.length === 0) this.#abandonAttempt();
    this.host.changed(this);
  }

  /** Ends the connection, and any attempt at one. */
  hangUp(cause: LeydenError): void {
    this.#abandonAttempt();
    if (this.#current) this.#current.connection.close(cause.message);
    else this.#lost(cause);
  }

  /** Takes a connection that has become ready, and closes whichever of it and the present one has to go. */
  admit(connection: Connection): void {
    const incumbent = this.#current;
    if (this.#attempt?.connection === connection) {
      this.#dialledUrl = this.#attempt.url;
      this.#attempt = undefined;
    }
    if (incumbent && this.#winsRace(incumbent, connection)) {
      // If this was no race, but the peer's return from a crash, the silence will make way for its next try.
      incumbent.connection.probe();
      connection.close('Both sides dialled at once, and the other connection stays.');
      return;
    }
    // An attempt that has begun its handshake runs on, since the peer may already have settled on it.
    if (!this.#attempt?.connection) this.#abandonAttempt();
    this.#stopRetry();
    this.#current = { connection, since: this.host.environment.clock.now() };
    this.#problem = undefined;
    for (const { resolve } of this.#waiting.splice(0)) resolve();
    incumbent?.connection.close('A newer connection replaced this one.');
  }

  /** Takes note that a connection has ended, whether it was in use, being set up, or already discarded. */
  closed(connection: Connection, cause: LeydenError): void {
    if (connection === this.#current?.connection) {
      if (this.#age(this.#current) >= STABLE_CONNECTION_MS) this.#retries = 0;
      this.#current = undefined;
      this.#lost(cause);
    } else if (connection === this.#attempt?.connection) {
      this.#attempt = undefined;
      this.#lost(cause);
    }
  }

  /**
   * When both sides dial at once, each may see the two connections in a different order, so both keep the one that
   * the lesser node id dialled. Otherwise a second connection means that the peer has lost the first.
   */
  #winsRace(incumbent: { connection: Connection; since: number }, newcomer: Connection): boolean {
    const isPreferred = ({ dialled }: Connection) => (dialled !== undefined) === this.host.localId < this.nodeId;
    return this.#age(incumbent) <= HANDSHAKE_TIMEOUT_MS && isPreferred(incumbent.connection) && !isPreferred(newcomer);
  }

  #age({ since }: { since: number }): number {
    return this.host.environment.clock.now() - since;
  }

  #dial(url: string): void {
    this.#stopRetry();
    this.#abandonAttempt();
    const attempt: Attempt = { url };
    this.#attempt = attempt;
    this.#open(attempt).catch((error: unknown) => {
      if (this.#attempt !== attempt) return;
      this.#abandonAttempt();
      this.#lost(error instanceof LeydenError ? error : new LeydenError('connectionFailed', messageOf(error)));
    });
    this.host.changed(this);
  }

  async #open(attempt: Attempt): Promise<void> {
    const socket = await this.host.dial(attempt.url);
    if (this.#attempt !== attempt) return socket.close();
    attempt.connection = this.host.connectionOn(socket, this.nodeId);
    attempt.connection.start();
  }

  #abandonAttempt(): void {
    const connection = this.#attempt?.connection;
    this.#attempt = undefined;
    connection?.close('The attempt to connect was called off.');
  }

  #lost(cause: LeydenError): void {
    if (this.#current) return;
    this.#problem = cause.message;
    if (!this.#attempt) {
      for (const { reject } of this.#waiting.splice(0)) reject(cause);
      this.#retryLater();
    }
    this.host.changed(this);
  }

  #retryLater(): void {
    if (this.#keptUrl === undefined || this.#cancelRetry) return;
    const { clock, entropy } = this.host.environment;
    const retry = () => {
      if (this.#keptUrl !== undefined) this.#dial(this.#keptUrl);
    };
    this.#cancelRetry = clock.after(retryDelayMs(this.#retries++, entropy), retry, { orOnWake: true });
  }

  #stopRetry(): void {
    this.#cancelRetry?.();
    this.#cancelRetry = undefined;
  }
}
