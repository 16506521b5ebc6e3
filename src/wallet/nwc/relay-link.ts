import * as v from 'valibot';
import { retryDelayMs, STABLE_CONNECTION_MS } from '../../node/peers/back-off.ts';
import type { Cancel, Environment } from '../../node/ports/environment.ts';
import { messageOf } from '../../values/errors.ts';
import { displayText } from '../../values/text.ts';
import type { DialRelay, RelaySocket } from './api.ts';
import { type Event, MAX_CONTENT_LENGTH, parseJson, unverifiedEvent } from './envelope.ts';

/** A page cannot send a WebSocket ping, so a dead socket is found by asking for an event that does not exist. */
const PING_EVERY_MS = 45_000;
const PING = ['REQ', 'ping', { ids: ['0'.repeat(64)] }];
const ANSWER_WITHIN_MS = 15_000;
/** Beyond this many events that the relay has not taken, the oldest is dropped. */
const MAX_UNSENT = 200;
const MAX_MESSAGE_LENGTH = 2 * MAX_CONTENT_LENGTH;
const MAX_REASON_LENGTH = 120;

export interface RelayLinkOptions {
  readonly url: string;
  readonly dial: DialRelay;
  readonly environment: Environment;
  readonly filter: object;
  /** Published after each subscription, in case the relay has lost it. Once it is taken, the link is listening. */
  greeting(): Event;
  onEvent(unverified: Event): void;
  /** `isListening` or `problem` has changed. */
  onChange(): void;
}

const said = (reason: unknown): string =>
  typeof reason === 'string' && reason ? ` It said: "${displayText(reason.slice(0, MAX_REASON_LENGTH))}".` : '';

/** One subscription at one relay (NIP-01), kept alive until it is closed. */
export class RelayLink {
  isListening = false;
  problem: string | undefined;
  readonly #unsent = new Map<string, Event>();
  #socket: RelaySocket | undefined;
  #greetingId: string | undefined;
  #cancelTimer: Cancel = () => {};
  #listeningSince = 0;
  #retries = 0;
  #isClosed = false;

  constructor(private readonly options: RelayLinkOptions) {
    void this.#dial();
  }

  /** It is sent again after each reconnection, until the relay has taken or refused it. */
  publish(event: Event): void {
    this.#unsent.set(event.id, event);
    const [oldest] = this.#unsent.keys();
    if (oldest && this.#unsent.size > MAX_UNSENT) this.#unsent.delete(oldest);
    if (this.isListening) this.#send(['EVENT', event]);
  }

  close(): void {
    this.#isClosed = true;
    this.#hangUp();
  }

  async #dial(): Promise<void> {
    const { dial, url, filter } = this.options;
    try {
      const socket = await dial(url);
      if (this.#isClosed) return socket.close();
      this.#socket = socket;
      socket.listen({
        message: (text) => this.#socket === socket && this.#receive(text),
        closed: (reason) => this.#socket === socket && this.#fail(`The relay was lost. ${reason}`),
      });
      this.#ask(['REQ', 'requests', filter]);
    } catch (error) {
      this.#fail(messageOf(error));
    }
  }

  #receive(text: string): void {
    const message = text.length <= MAX_MESSAGE_LENGTH ? parseJson(text) : undefined;
    if (!Array.isArray(message)) return;
    const [type, subject, detail, reason]: unknown[] = message;
    if (type === 'EVENT') {
      const event = v.safeParse(unverifiedEvent, detail);
      if (event.success) this.options.onEvent(event.output);
    } else if (type === 'OK' && typeof subject === 'string') {
      this.#acknowledged(subject, detail === true, reason);
    } else if (type === 'CLOSED' && subject === 'requests') {
      this.#fail(`The relay will not pass on requests.${said(detail)}`);
    } else if (type === 'EOSE' && subject === 'requests' && this.#greetingId === undefined) {
      const greeting = this.options.greeting();
      this.#greetingId = greeting.id;
      this.#ask(['EVENT', greeting]);
    } else if ((type === 'EOSE' || type === 'CLOSED') && subject === 'ping' && this.isListening) {
      if (type === 'EOSE') this.#send(['CLOSE', 'ping']);
      this.#pingLater();
    }
  }

  #acknowledged(id: string, isTaken: boolean, reason: unknown): void {
    const { environment, onChange } = this.options;
    if (this.#unsent.delete(id) && !isTaken)
      environment.log('warn', `A relay refused a reply to an app.${said(reason)}`);
    if (id !== this.#greetingId || this.isListening) return;
    if (!isTaken) return this.#fail(`The relay will not carry the wallet's messages.${said(reason)}`);
    this.isListening = true;
    this.problem = undefined;
    this.#listeningSince = environment.clock.now();
    for (const event of this.#unsent.values()) this.#send(['EVENT', event]);
    this.#pingLater();
    onChange();
  }

  #fail(problem: string): void {
    if (this.#isClosed) return;
    const { environment, onChange } = this.options;
    if (this.isListening && environment.clock.now() - this.#listeningSince >= STABLE_CONNECTION_MS) this.#retries = 0;
    this.#hangUp();
    this.problem = problem;
    this.#after(retryDelayMs(this.#retries++, environment.entropy), () => void this.#dial());
    onChange();
  }

  #hangUp(): void {
    this.#cancelTimer();
    this.#socket?.close();
    this.#socket = undefined;
    this.#greetingId = undefined;
    this.isListening = false;
  }

  #pingLater(): void {
    this.#after(PING_EVERY_MS, () => this.#ask(PING));
  }

  #ask(message: readonly unknown[]): void {
    this.#after(ANSWER_WITHIN_MS, () => this.#fail('The relay does not answer.'));
    this.#send(message);
  }

  /** There is one timer: for the next dial, the next ping, or the answer that is due. */
  #after(milliseconds: number, action: () => void): void {
    this.#cancelTimer();
    this.#cancelTimer = this.options.environment.clock.after(milliseconds, action);
  }

  #send(message: readonly unknown[]): void {
    this.#socket?.send(JSON.stringify(message));
  }
}
