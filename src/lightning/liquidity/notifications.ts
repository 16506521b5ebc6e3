/** bLIP 55, "Webhook Call": what a provider posts to wake a wallet, signed with its node key. */
import { base32nopad } from '@scure/base';
import { recover, sha256d, signRecoverable } from '../../crypto/index.ts';
import { fromUtf8, toHex } from '../../values/bytes.ts';
import { formatDatetime } from '../../values/datetime.ts';
import type { NodeId } from '../../values/ids.ts';

export type Notification =
  | { readonly method: 'lsps5.webhook_registered' | 'lsps5.payment_incoming' }
  | { readonly method: 'lsps5.expiry_soon'; readonly params: { readonly timeout: number } };

/** The body of the POST, and its headers `x-lsps5-timestamp` and `x-lsps5-signature`. */
export interface SignedNotification {
  readonly body: string;
  readonly timestamp: string;
  readonly signature: string;
}

const BASE32 = 'ABCDEFGHIJKLMNOPQRSTUVWXYZ234567';
const ZBASE32 = 'ybndrfg8ejkmcpqxot1uwisza345h769';
const respell = (text: string, from: string, to: string): string =>
  text.replace(/./g, (digit) => to.charAt(from.indexOf(digit)));
const zbase32 = {
  encode: (bytes: Uint8Array): string => respell(base32nopad.encode(bytes), BASE32, ZBASE32),
  decode: (text: string): Uint8Array => base32nopad.decode(respell(text, ZBASE32, BASE32)),
};

const SIGNATURE = new RegExp(`^[${ZBASE32}]{104}$`);
/** A signature's first byte is this plus the recovery id, as in Bitcoin's signed messages with a compressed key. */
const FIRST_HEADER = 31;

const digestOf = (message: string): Uint8Array => sha256d(fromUtf8(`Lightning Signed Message:${message}`));

/** bLIP 50's `ln_signature`, which every implementation's `signmessage` makes. */
export function signMessage(message: string, nodeSecret: Uint8Array): string {
  const signature = signRecoverable(digestOf(message), nodeSecret);
  return zbase32.encode(Uint8Array.of(FIRST_HEADER + (signature[64] as number), ...signature.subarray(0, 64)));
}

/** Nearly any signature yields some node, so compare the answer with the one that you expect. */
export function messageSigner(message: string, signature: string): NodeId | undefined {
  if (!SIGNATURE.test(signature)) return undefined;
  const [header = 0, ...compact] = zbase32.decode(signature);
  if (header < FIRST_HEADER || header > FIRST_HEADER + 3) return undefined;
  const key = recover(Uint8Array.of(...compact, header - FIRST_HEADER), digestOf(message));
  return key && (toHex(key) as NodeId);
}

const statement = (timestamp: string, body: string): string =>
  `LSPS5: DO NOT SIGN THIS MESSAGE MANUALLY: LSP: At ${timestamp} I notify ${body}`;

export function signNotification(notification: Notification, now: number, nodeSecret: Uint8Array): SignedNotification {
  const params = 'params' in notification ? notification.params : {};
  const body = JSON.stringify({ jsonrpc: '2.0', method: notification.method, params });
  const timestamp = formatDatetime(now);
  return { body, timestamp, signature: signMessage(statement(timestamp, body), nodeSecret) };
}

export const notificationSigner = ({ body, timestamp, signature }: SignedNotification): NodeId | undefined =>
  messageSigner(statement(timestamp, body), signature);
