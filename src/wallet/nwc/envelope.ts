/** NIP-47's events: signed as in NIP-01, and encrypted as in NIP-44. */
import { decrypt, encrypt, getConversationKey } from 'nostr-tools/nip44';
import { type Event, finalizeEvent, getPublicKey, verifyEvent } from 'nostr-tools/pure';
import * as v from 'valibot';
import type { Environment } from '../../node/ports/environment.ts';

export type { Event };

export const KIND = { info: 13194, request: 23194, response: 23195, notification: 23197 } as const;
export const ENCRYPTION = 'nip44_v2';
export const NOTIFICATIONS = ['payment_received', 'payment_sent'] as const;

/** What NIP-47 asks every relay to carry. */
export const MAX_CONTENT_LENGTH = 64 * 1024;

const hex = (bytes: number) => v.pipe(v.string(), v.regex(new RegExp(`^[0-9a-f]{${bytes * 2}}$`)));

/** The shape of an event. Its signature is still to be checked. */
export const unverifiedEvent = v.object({
  id: hex(32),
  pubkey: hex(32),
  sig: hex(64),
  kind: v.pipe(v.number(), v.integer(), v.minValue(0), v.maxValue(0xffff)),
  created_at: v.pipe(v.number(), v.safeInteger()),
  tags: v.array(v.array(v.string())),
  content: v.pipe(v.string(), v.maxLength(MAX_CONTENT_LENGTH)),
});

export const tagOf = ({ tags }: Event, name: string): string | undefined => tags.find(([key]) => key === name)?.[1];

/** Yields `undefined` for text that is not JSON. */
export function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

/** The wallet's end of its conversation with one app. */
export class Envelopes {
  readonly walletKey: string;
  readonly #secret: Uint8Array;
  readonly #conversationKey: Uint8Array;

  constructor(
    secret: Uint8Array,
    private readonly appKey: string,
    private readonly environment: Pick<Environment, 'clock' | 'entropy'>,
  ) {
    this.walletKey = getPublicKey(secret);
    this.#secret = secret;
    this.#conversationKey = getConversationKey(secret, appKey);
  }

  /** Whether the app signed this request to us. A relay may send anything, whatever we subscribed to. */
  isRequest(event: Event): boolean {
    const isOurs = event.kind === KIND.request && event.pubkey === this.appKey && tagOf(event, 'p') === this.walletKey;
    return isOurs && verifyEvent(event);
  }

  /** Yields `undefined` if it does not decrypt. */
  open({ content }: Pick<Event, 'content'>): string | undefined {
    try {
      return decrypt(content, this.#conversationKey);
    } catch {
      return undefined;
    }
  }

  seal(plaintext: string): string {
    return encrypt(plaintext, this.#conversationKey, this.environment.entropy(32));
  }

  info(methods: readonly string[]): Event {
    const tags = [
      ['encryption', ENCRYPTION],
      ['notifications', NOTIFICATIONS.join(' ')],
    ];
    return this.#sign(KIND.info, tags, [...methods, 'notifications'].join(' '));
  }

  response(request: Event, body: object): Event {
    const tags = [
      ['p', this.appKey],
      ['e', request.id],
    ];
    return this.#sign(KIND.response, tags, this.seal(JSON.stringify(body)));
  }

  notification(type: (typeof NOTIFICATIONS)[number], notification: object): Event {
    const content = this.seal(JSON.stringify({ notification_type: type, notification }));
    return this.#sign(KIND.notification, [['p', this.appKey]], content);
  }

  #sign(kind: number, tags: string[][], content: string): Event {
    const created_at = Math.floor(this.environment.clock.now() / 1000);
    return finalizeEvent({ kind, tags, content, created_at }, this.#secret);
  }
}
