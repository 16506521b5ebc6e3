/** RFC 8292: a browser ties its subscription to our key, and its push service takes only what that key has signed. */
import { createPrivateKey, createPublicKey, generateKeyPairSync, type KeyObject, sign } from 'node:crypto';

/** The RFC allows a day. Half of it leaves room for a clock that is off. */
const LIFETIME_SECONDS = 12 * 3600;
/** An uncompressed point, with which the key's DER ends. */
const POINT_BYTES = 65;

const jwtPart = (value: object): string => Buffer.from(JSON.stringify(value)).toString('base64url');

export const newVapidSecret = (): Uint8Array =>
  generateKeyPairSync('ec', { namedCurve: 'P-256' }).privateKey.export({ type: 'pkcs8', format: 'der' });

export class Vapid {
  /** In base64url, as `applicationServerKey` takes it. */
  readonly publicKey: string;
  readonly #key: KeyObject;

  /** `contact` is a `mailto:` or `https:` URL of the operator's. */
  constructor(
    secret: Uint8Array,
    private readonly contact?: string,
  ) {
    this.#key = createPrivateKey({ key: Buffer.from(secret), type: 'pkcs8', format: 'der' });
    const der = createPublicKey(this.#key).export({ type: 'spki', format: 'der' });
    this.publicKey = der.subarray(-POINT_BYTES).toString('base64url');
  }

  authorization(endpoint: URL, now: number): string {
    const claims = { aud: endpoint.origin, exp: Math.floor(now / 1000) + LIFETIME_SECONDS, sub: this.contact };
    const signed = `${jwtPart({ typ: 'JWT', alg: 'ES256' })}.${jwtPart(claims)}`;
    const signature = sign('sha256', Buffer.from(signed), { key: this.#key, dsaEncoding: 'ieee-p1363' });
    return `vapid t=${signed}.${signature.toString('base64url')}, k=${this.publicKey}`;
  }
}
