import { isPublicKey, verify } from '../../crypto/index.ts';
import type { Clock } from '../../node/ports/environment.ts';
import { fromHex } from '../../values/bytes.ts';
import { authorizationHash } from '../../wire/vss.ts';
import { VssRefusal } from './refusal.ts';

const HEADER = /^([0-9a-f]{66})([0-9a-f]{128})(\d{1,15})$/i;

/** As LDK's server allows. A phone in the wrong time zone must still be able to restore. */
const MAX_SKEW_SECONDS = 24 * 60 * 60;

/** Wallets reuse a header for a while, so most requests need no signature check. */
const MAX_REMEMBERED = 10_000;

/** Gives the user whose key signed an `Authorization` header: that key, in hex. Throws a `VssRefusal` otherwise. */
export function authorizer(clock: Pick<Clock, 'now'>): (header?: string) => string {
  const verified = new Set<string>();
  return (header = '') => {
    const [, user, signature, time] = HEADER.exec(header) ?? [];
    if (!user || !signature || !time) {
      throw new VssRefusal('auth', 'Authorization must be a public key and a signature in hex, then the Unix time.');
    }
    if (Math.abs(clock.now() / 1000 - Number(time)) > MAX_SKEW_SECONDS) {
      throw new VssRefusal('auth', "This device's clock is over a day from the server's. Set its date and time.");
    }
    if (!verified.has(header)) {
      const key = fromHex(user);
      if (!isPublicKey(key) || !verify(fromHex(signature), authorizationHash(key, time), key)) {
        throw new VssRefusal('auth', 'The signature in Authorization is not by the key that it names.');
      }
      if (verified.size >= MAX_REMEMBERED) verified.clear();
      verified.add(header);
    }
    return user.toLowerCase();
  };
}
