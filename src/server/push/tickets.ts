/**
 * A webhook's URL ends in a ticket: the subscription and the one provider that may wake it, sealed under the server's
 * key. So the server keeps no list of browsers, and the provider does not learn which push service is behind it.
 */
import { xchacha20poly1305 } from '@noble/ciphers/chacha.js';
import { hmac } from '@noble/hashes/hmac.js';
import { sha256 } from '@noble/hashes/sha2.js';
import { base64urlnopad } from '@scure/base';
import { fromUtf8 } from '../../values/bytes.ts';
import type { NodeId } from '../../values/ids.ts';
import { decode, encode, rest, text } from '../../wire/codec.ts';
import { nodeId } from '../../wire/fields.ts';
import { record } from '../../wire/record.ts';
import type { BrowserKeys } from './encryption.ts';

const NONCE_BYTES = 24;

export interface Subscription extends BrowserKeys {
  readonly provider: NodeId;
  readonly endpoint: string;
}

const subscription = record({ provider: [0, nodeId], endpoint: [2, text], p256dh: [4, rest], auth: [6, rest] });

export class Tickets {
  readonly #nonceKey: Uint8Array;
  readonly #sealKey: Uint8Array;

  constructor(secret: Uint8Array) {
    this.#nonceKey = hmac(sha256, secret, fromUtf8('leyden/push/nonce'));
    this.#sealKey = hmac(sha256, secret, fromUtf8('leyden/push/seal'));
  }

  /** The nonce follows from the contents, so asking again gives the same URL, and the provider sees no change. */
  issue(contents: Subscription): string {
    const plain = encode(subscription, contents);
    const nonce = hmac(sha256, this.#nonceKey, plain).subarray(0, NONCE_BYTES);
    return base64urlnopad.encode(Uint8Array.of(...nonce, ...xchacha20poly1305(this.#sealKey, nonce).encrypt(plain)));
  }

  /** `undefined` for any text that `issue` did not return. */
  open(ticket: string): Subscription | undefined {
    try {
      const sealed = base64urlnopad.decode(ticket);
      const cipher = xchacha20poly1305(this.#sealKey, sealed.subarray(0, NONCE_BYTES));
      return decode(subscription, cipher.decrypt(sealed.subarray(NONCE_BYTES)));
    } catch {
      return undefined;
    }
  }
}
