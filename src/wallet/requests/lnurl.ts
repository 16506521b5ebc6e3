/** The ways to write an LNURL: Bech32 and inside a web link (LUD-01), and with a scheme of its own (LUD-17). */
import { bech32 } from '@scure/base';
import { fromUtf8, toUtf8 } from '../../values/bytes.ts';
import { LeydenError } from '../../values/errors.ts';
import type { LnurlRequest } from './request.ts';

const OWN_SCHEME = /^(web\+)?(lnurl[pwc]|keyauth):(\/\/)?/i;
const ENCODED = /^(?:(?:lnurl[pwc]?|keyauth):(?:\/\/)?)?(lnurl1[^@.:/]*\.*)$/i;
const IN_WEB_LINK = /^https?:.*?[?&;]lightning=(?:lightning(?::|%3a))?(lnurl1[^&#]*)/i;

export const isLoopback = (hostname: string): boolean => ['localhost', '127.0.0.1', '[::1]'].includes(hostname);

/** A server on this machine has no certificate. */
export const schemeFor = (hostname: string): string =>
  isLoopback(hostname) || hostname.endsWith('.onion') ? 'http' : 'https';

export const encodeLnurl = (url: string): string => bech32.encode('lnurl', bech32.toWords(fromUtf8(url)), false);

const invalid = (flaw: string): LeydenError =>
  new LeydenError('unrecognisedRequest', `This LNURL ${flaw}. Copy it again, or ask for a new one.`);

function decodeLnurl(text: string): string {
  if (/[a-z]/.test(text) && /[A-Z]/.test(text)) throw invalid('is in mixed case');
  try {
    return toUtf8(bech32.fromWords(bech32.decode(text as `${string}1${string}`, false).words));
  } catch {
    throw invalid('is cut short or mistyped');
  }
}

function webUrl(text: string): URL {
  const url = URL.canParse(text) ? new URL(text) : undefined;
  if (!url || !/^https?:$/.test(url.protocol)) throw invalid('does not hold a web address');
  if (url.username || url.password) throw invalid('hides its server behind a user name');
  return url;
}

export const isLnurl = (word: string): boolean => [ENCODED, IN_WEB_LINK, OWN_SCHEME].some((form) => form.test(word));

/** Throws `unrecognisedRequest` for a damaged one. */
export function readLnurl(word: string): LnurlRequest {
  const encoded = (ENCODED.exec(word) ?? IN_WEB_LINK.exec(word))?.[1];
  const text = encoded ? decodeLnurl(encoded) : word.replace(/&(amp;)+/gi, '&');
  if (!OWN_SCHEME.test(text)) return { kind: 'lnurl', url: webUrl(text).href };
  const rest = text.replace(OWN_SCHEME, '');
  return { kind: 'lnurl', url: webUrl(`${schemeFor(webUrl(`https://${rest}`).hostname)}://${rest}`).href };
}
