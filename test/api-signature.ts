import { createHash, createHmac } from 'node:crypto';

/** `X-Auth` as the manual describes it, without any of our own code. */
export function signed(key: string, endpoint: string, body: string | Uint8Array, seconds: number) {
  const secret = Buffer.from(key, 'hex');
  const id = createHash('sha256').update(secret).digest('hex').slice(0, 16);
  const mac = createHmac('sha256', secret).update(`${seconds}\n${endpoint}\n`).update(body).digest('hex');
  return { 'X-Auth': `HMAC ${id}:${seconds}:${mac}` };
}
