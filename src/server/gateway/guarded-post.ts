/** One POST to a URL that a stranger chose. */
import { request as plainRequest } from 'node:http';
import { request as tlsRequest } from 'node:https';
import { isIP, type LookupFunction } from 'node:net';
import { LeydenError, messageOf } from '../../values/errors.ts';
import type { AddressGuard } from './address-guard.ts';

const TIMEOUT_MS = 10_000;

/**
 * Resolves to the reply's status. The rest of the reply is never read, and a redirection is never followed.
 * The caller decides which schemes and ports it accepts. Rejects with `connectionFailed`.
 */
export type Post = (url: URL, headers: Record<string, string>, body: string | Uint8Array) => Promise<number>;

/** Answers for the name with what the guard found, while `Host` and the certificate's check keep the name. */
function pinnedTo(addresses: readonly string[]): LookupFunction {
  const found = addresses
    .map((ip) => ip.replace(/^\[|\]$/g, ''))
    .map((address) => ({ address, family: isIP(address) }));
  return (_name, { all }, answer) =>
    all ? answer(null, found) : answer(null, found[0]?.address ?? '', found[0]?.family);
}

export function guardedPost(guard: AddressGuard): Post {
  return async (url, headers, body) => {
    const lookup = pinnedTo(await guard(url.hostname));
    const request = url.protocol === 'https:' ? tlsRequest : plainRequest;
    return new Promise((resolve, reject) => {
      // No agent: a kept connection could be one that did not pass this guard.
      request(url, { method: 'POST', headers, lookup, agent: false, signal: AbortSignal.timeout(TIMEOUT_MS) })
        .on('response', (response) => {
          resolve(response.statusCode ?? 0);
          response.destroy();
        })
        .on('error', (cause) => {
          reject(new LeydenError('connectionFailed', `${url.host} did not answer (${messageOf(cause)}).`, { cause }));
        })
        // After a "101 Switching Protocols" this is all that Node.js says, and the signal no longer counts.
        .on('close', () => reject(new LeydenError('connectionFailed', `${url.host} gave no ordinary answer.`)))
        .end(body);
    });
  };
}
