/** The `X-Auth` header. It uses noble directly, so that a client need not load the node's cryptography. */
import { hmac } from '@noble/hashes/hmac.js';
import { sha256 } from '@noble/hashes/sha2.js';
import { fromHex, fromUtf8, toHex } from '../../values/bytes.ts';

const HEADER = /^HMAC ([0-9a-fA-F]{16}):(0|[1-9][0-9]{0,11}):([0-9a-fA-F]{64})$/;

export interface Signature {
  readonly keyId: string;
  readonly seconds: number;
  readonly mac: Uint8Array;
}

/** Names a key of 32 bytes without giving it away. */
export const keyId = (key: Uint8Array): string => toHex(sha256(key).subarray(0, 8));

export const requestMac = (key: Uint8Array, endpoint: string, body: Uint8Array, seconds: number): Uint8Array =>
  hmac
    .create(sha256, key)
    .update(fromUtf8(`${seconds}\n${endpoint}\n`))
    .update(body)
    .digest();

/** Signs `body` exactly as it will be sent, at `seconds` since the epoch. */
export function authHeader(key: Uint8Array, endpoint: string, body: string, seconds: number): string {
  const whole = Math.floor(seconds);
  return `HMAC ${keyId(key)}:${whole}:${toHex(requestMac(key, endpoint, fromUtf8(body), whole))}`;
}

export function parseAuthHeader(header: string): Signature | undefined {
  const [, id, seconds, mac] = HEADER.exec(header) ?? [];
  return id && mac ? { keyId: id.toLowerCase(), seconds: Number(seconds), mac: fromHex(mac) } : undefined;
}
