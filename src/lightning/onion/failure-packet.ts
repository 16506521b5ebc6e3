/** BOLT 4's return packet: the `reason` of `update_fail_htlc`, which only the payer can read. */
import { chacha20, hmacSha256 } from '../../crypto/index.ts';
import { concatBytes, equalBytes, fromUtf8 } from '../../values/bytes.ts';
import { hasCode } from '../../values/errors.ts';
import { encode, sized, u16, varBytes } from '../../wire/codec.ts';
import { Reader } from '../../wire/cursor.ts';
import { type Failure, failureMessage } from './failures.ts';

const HMAC_LENGTH = 32;
/** Every message is padded to this, so that its length does not give away its kind. */
const PADDED_LENGTH = 256;
/** The longest possible route. Always unwrapping this often keeps a hop from learning its place by timing us. */
const UNWRAP_ROUNDS = 27;
export const ZERO_NONCE = new Uint8Array(12);
const DUMMY_SECRET = new Uint8Array(32);

export const deriveKey = (type: 'um' | 'ammag' | 'ammagext', sharedSecret: Uint8Array): Uint8Array =>
  hmacSha256(fromUtf8(type), sharedSecret);

/** Adds our layer to a failure from downstream. `sharedSecret` is the one from peeling the incoming onion. */
export function wrapFailurePacket(sharedSecret: Uint8Array, packet: Uint8Array): Uint8Array {
  return chacha20(deriveKey('ammag', sharedSecret), ZERO_NONCE, packet);
}

/** The packet for an HTLC that we refuse ourselves, with our layer already on it. */
export function createFailurePacket(sharedSecret: Uint8Array, failure: Failure): Uint8Array {
  const message = encode(failureMessage, failure);
  const padding = new Uint8Array(Math.max(0, PADDED_LENGTH - message.length));
  const body = concatBytes(encode(varBytes, message), encode(varBytes, padding));
  return wrapFailurePacket(sharedSecret, concatBytes(hmacSha256(deriveKey('um', sharedSecret), body), body));
}

export type FailureReport =
  /** `hop` counts from 0, which is our peer. */
  | { readonly kind: 'failure'; readonly hop: number; readonly failure: Failure }
  /** With a `hop`, that node signed nonsense. Without, any node on the route may have damaged the packet. */
  | { readonly kind: 'unreadable'; readonly hop?: number };

function readBody(hop: number, body: Uint8Array): FailureReport {
  try {
    return { kind: 'failure', hop, failure: sized(u16, failureMessage).read(new Reader(body)) };
  } catch (error) {
    if (!hasCode(error, 'malformed')) throw error;
    return { kind: 'unreadable', hop };
  }
}

/** Finds who refused our payment and why, given the secrets from building its onion. Never throws on a bad packet. */
export function readFailurePacket(sharedSecrets: readonly Uint8Array[], packet: Uint8Array): FailureReport {
  let report: FailureReport | undefined;
  let unwrapped = packet;
  for (let hop = 0; hop < Math.max(UNWRAP_ROUNDS, sharedSecrets.length); hop++) {
    const secret = sharedSecrets[hop] ?? DUMMY_SECRET;
    unwrapped = wrapFailurePacket(secret, unwrapped);
    const body = unwrapped.subarray(HMAC_LENGTH);
    const isAuthentic = equalBytes(unwrapped.subarray(0, HMAC_LENGTH), hmacSha256(deriveKey('um', secret), body));
    // Anyone can sign with the dummy secret, so a match beyond the route means nothing.
    if (isAuthentic && hop < sharedSecrets.length) report ??= readBody(hop, body);
  }
  return report ?? { kind: 'unreadable' };
}
