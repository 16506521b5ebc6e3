/** A Nostr relay (NIP-01) for Nostr Wallet Connect and nothing else. It keeps what it has in memory. */
import { type Filter, matchFilter, matchFilters } from 'nostr-tools/filter';
import { type Event, sortEvents, verifyEvent } from 'nostr-tools/pure';
import * as v from 'valibot';
import type { TextSocket } from '../../adapters/sockets/text-socket.ts';
import { KIND, parseJson, unverifiedEvent } from '../../wallet/nwc/envelope.ts';

const MAX_CLIENTS = 256;
const MAX_SUBSCRIPTIONS = 256;
const MAX_FILTERS = 8;
/** Beyond this many, the oldest info event is dropped. A wallet publishes its own again whenever it connects. */
const MAX_STORED = 1000;

const strings = v.pipe(v.array(v.string()), v.maxLength(256));
const count = v.pipe(v.number(), v.safeInteger(), v.minValue(0));
const filter = v.objectWithRest(
  { kinds: v.optional(v.array(count)), since: v.optional(count), until: v.optional(count), limit: v.optional(count) },
  strings,
);
const filters = v.pipe(v.array(filter), v.minLength(1), v.maxLength(MAX_FILTERS));

interface Client {
  readonly subscriptions: Map<string, Filter[]>;
  send(...message: unknown[]): void;
}

export class Relay {
  readonly #clients = new Set<Client>();
  /** The latest info event of each wallet key. Every other kind is ephemeral. */
  readonly #stored = new Map<string, Event>();

  accept(socket: TextSocket): void {
    if (this.#clients.size >= MAX_CLIENTS) return socket.close();
    const client: Client = { subscriptions: new Map(), send: (...message) => socket.send(JSON.stringify(message)) };
    this.#clients.add(client);
    socket.listen({
      message: (text) => this.#receive(client, parseJson(text)),
      closed: () => void this.#clients.delete(client),
    });
  }

  #receive(client: Client, message: unknown): void {
    const [type, subject, ...rest]: unknown[] = Array.isArray(message) ? message : [];
    const isId = typeof subject === 'string' && subject.length > 0 && subject.length <= 64;
    if (type === 'EVENT') this.#publish(client, subject);
    else if (type === 'REQ' && isId) this.#subscribe(client, subject, rest);
    else if (type === 'CLOSE' && isId) client.subscriptions.delete(subject);
    else client.send('NOTICE', 'invalid: a message is EVENT, REQ or CLOSE, as in NIP-01');
  }

  #publish(sender: Client, given: unknown): void {
    const parsed = v.safeParse(unverifiedEvent, given);
    if (!parsed.success) return sender.send('NOTICE', 'invalid: that is not an event, or it is too large');
    const event = parsed.output;
    if (!Object.values<number>(KIND).includes(event.kind)) {
      return sender.send('OK', event.id, false, 'blocked: this relay carries only Nostr Wallet Connect');
    }
    if (!verifyEvent(event)) return sender.send('OK', event.id, false, 'invalid: the id or the signature is wrong');
    if (event.kind === KIND.info) this.#store(event);
    sender.send('OK', event.id, true, '');
    for (const { subscriptions, send } of this.#clients) {
      for (const [id, wanted] of subscriptions) if (matchFilters(wanted, event)) send('EVENT', id, event);
    }
  }

  #store(event: Event): void {
    const known = this.#stored.get(event.pubkey) ?? event;
    this.#stored.delete(event.pubkey);
    this.#stored.set(event.pubkey, sortEvents([known, event])[0] ?? event);
    const [oldest] = this.#stored.keys();
    if (oldest && this.#stored.size > MAX_STORED) this.#stored.delete(oldest);
  }

  #subscribe({ subscriptions, send }: Client, id: string, given: unknown[]): void {
    subscriptions.delete(id);
    const parsed = v.safeParse(filters, given);
    if (!parsed.success) return send('CLOSED', id, `invalid: give 1 to ${MAX_FILTERS} filters, as in NIP-01`);
    if (subscriptions.size >= MAX_SUBSCRIPTIONS) return send('CLOSED', id, 'rate-limited: close a subscription first');
    const wanted = parsed.output as Filter[];
    subscriptions.set(id, wanted);
    const stored = sortEvents([...this.#stored.values()]);
    const found = wanted.flatMap((each) => stored.filter((event) => matchFilter(each, event)).slice(0, each.limit));
    for (const event of new Set(found)) send('EVENT', id, event);
    send('EOSE', id);
  }
}
