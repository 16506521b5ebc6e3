import type { Clock } from '../../../node/ports/environment.ts';
import type { Store } from '../../../node/ports/store.ts';
import { equalBytes } from '../../../values/bytes.ts';
import { LeydenError } from '../../../values/errors.ts';
import { hasExpired } from '../../../wallet/access/grant.ts';
import { parseAuthHeader, requestMac } from '../signature.ts';
import type { ApiKey, KeyRing } from './key-ring.ts';
import { SeenRequests } from './seen-requests.ts';

export interface AuthenticatorOptions {
  readonly ring: KeyRing;
  /** The namespaces that begin with `api/` are used. */
  readonly store: Store;
  readonly clock: Clock;
}

export interface SignedRequest {
  /** The value of `X-Auth`. */
  readonly header: string | null | undefined;
  readonly endpoint: string;
  /** As it arrived. */
  readonly body: Uint8Array;
  /** Whether the request changes something, and so must not be repeated. */
  readonly once: boolean;
}

/** How far a signature's time may be from ours, either way. */
const WINDOW_SECONDS = 60;

const unauthorized = (message: string) => new LeydenError('unauthorized', message);
const badSignature = () =>
  unauthorized('The signature matches no key of this node. Check the key, and sign the body exactly as it is sent.');

/** Tells whose request this is. What that key may do is for the caller to check. */
export class Authenticator {
  static async open(options: AuthenticatorOptions): Promise<Authenticator> {
    return new Authenticator(options, await SeenRequests.load(options.store));
  }

  private constructor(
    private readonly options: AuthenticatorOptions,
    private readonly seen: SeenRequests,
  ) {}

  /** Throws `unauthorized`. Only someone who holds the key learns more than that, or makes us write anything. */
  async check({ header, endpoint, body, once }: SignedRequest): Promise<ApiKey> {
    const { ring, clock } = this.options;
    const signature = parseAuthHeader(header ?? '');
    if (!signature) throw unauthorized('Sign the request, with "X-Auth: HMAC {key_id}:{unix seconds}:{hex mac}".');
    const { keyId, seconds, mac } = signature;
    const secret = ring.find(keyId)?.secret;
    if (!secret || !equalBytes(mac, requestMac(secret, endpoint, body, seconds))) throw badSignature();

    const now = Math.floor(clock.now() / 1000);
    if (Math.abs(seconds - now) > WINDOW_SECONDS) {
      throw unauthorized(`The request was signed at ${seconds}, and the node's time is ${now}. Check both clocks.`);
    }
    const grant = this.current(keyId);
    if (!once) return grant;
    await this.seen.admit(signature, now - WINDOW_SECONDS);
    // The key may have ended during the write.
    return this.current(keyId);
  }

  /** Throws `unauthorized` once the key is revoked or has expired. For what outlasts its request, such as a stream. */
  current(keyId: string): ApiKey {
    const grant = this.options.ring.find(keyId)?.grant;
    if (!grant) throw badSignature();
    if (hasExpired(grant, this.options.clock.now())) throw unauthorized('This key has expired. Ask for a new one.');
    return grant;
  }
}
