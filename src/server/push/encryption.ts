/** RFC 8291: a message that only the subscribed browser can read, as one `aes128gcm` record of RFC 8188. */
import { createCipheriv, createECDH, ECDH, hkdfSync, randomBytes } from 'node:crypto';

const CURVE = 'prime256v1';
const RECORD_SIZE = 4096;
const LAST_RECORD = 2;
const UNCOMPRESSED = 4;

export interface BrowserKeys {
  /** An uncompressed P-256 point. */
  readonly p256dh: Uint8Array;
  /** A secret of 16 bytes. */
  readonly auth: Uint8Array;
}

export function isBrowserKey(key: Uint8Array): boolean {
  try {
    return key[0] === UNCOMPRESSED && ECDH.convertKey(key, CURVE).length === key.length;
  } catch {
    return false;
  }
}

const hkdf = (secret: Uint8Array, salt: Uint8Array, label: string, length: number, ...context: Uint8Array[]) =>
  Buffer.from(hkdfSync('sha256', secret, salt, Buffer.concat([Buffer.from(`${label}\0`), ...context]), length));

/** `fixed` is for the RFC's example: a salt and a secret must never be used twice. */
export function encryptPush(
  message: Uint8Array,
  { p256dh, auth }: BrowserKeys,
  fixed?: { readonly salt: Uint8Array; readonly secret: Uint8Array },
): Uint8Array {
  const salt = fixed?.salt ?? randomBytes(16);
  const sender = createECDH(CURVE);
  if (fixed) sender.setPrivateKey(fixed.secret);
  else sender.generateKeys();
  const senderKey = sender.getPublicKey();

  const material = hkdf(sender.computeSecret(p256dh), auth, 'WebPush: info', 32, p256dh, senderKey);
  const key = hkdf(material, salt, 'Content-Encoding: aes128gcm', 16);
  const cipher = createCipheriv('aes-128-gcm', key, hkdf(material, salt, 'Content-Encoding: nonce', 12));
  const record = Buffer.concat([cipher.update(Uint8Array.of(...message, LAST_RECORD)), cipher.final()]);

  const sizes = Buffer.alloc(5);
  sizes.writeUInt32BE(RECORD_SIZE);
  sizes.writeUInt8(senderKey.length, 4);
  return Buffer.concat([salt, sizes, senderKey, record, cipher.getAuthTag()]);
}
