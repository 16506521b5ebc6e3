import type { Http } from '../../node/ports/http.ts';
import { LeydenError } from '../../values/errors.ts';
import { ANONYMOUS, readBounded } from './bounded.ts';

export interface FetchHttpOptions {
  /** For the whole answer. 20 seconds by default. */
  readonly timeoutMs?: number;
}

/** Room for the largest picture that LNURL allows in its metadata, with escapes. */
const MAX_BODY_BYTES = 256 * 1024;

const REDIRECTS = [301, 302, 303, 307, 308];

/** The HTTP port on the platform's `fetch`. It asks any URL it is given: the wallet decides which those are. */
export function fetchHttp({ timeoutMs = 20_000 }: FetchHttpOptions = {}): Http {
  return async (url) => {
    const { host, origin } = new URL(url);
    const failed = (what: string, cause?: unknown) => new LeydenError('connectionFailed', `${host} ${what}`, { cause });
    const request = new AbortController();
    const timer = setTimeout(() => request.abort(), timeoutMs);
    try {
      const response = await fetch(url, { ...ANONYMOUS, signal: request.signal });
      if (response.type === 'opaqueredirect' || REDIRECTS.includes(response.status)) {
        throw failed('sends requests on to another address, which Leyden does not follow. Ask for an invoice instead.');
      }
      const body = await readBounded(response, MAX_BODY_BYTES);
      if (body === undefined) throw failed('sent an answer of over 256 KiB. Ask for an invoice instead.');
      return { status: response.status, body: new TextDecoder().decode(body) };
    } catch (error) {
      if (error instanceof LeydenError) throw error;
      if (request.signal.aborted) throw failed('took too long to answer. Try again later.', error);
      // A browser reports a blocked answer just as it does a dead server, so both causes are given.
      if (typeof location !== 'undefined' && location.origin !== origin) {
        throw failed(
          'could not be reached, or blocks cross-origin requests (CORS), which a wallet in a browser needs. If the site opens in a tab, ask its owner to allow them, or ask for an invoice instead.',
          error,
        );
      }
      throw failed('could not be reached. Check the address and your connection.', error);
    } finally {
      clearTimeout(timer);
      request.abort();
    }
  };
}
