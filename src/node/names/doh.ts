/** DNS over HTTPS (RFC 8484). */
import { base64urlnopad } from '@scure/base';
import { parseName } from '../../lightning/names/dns-name.ts';
import { concatBytes } from '../../values/bytes.ts';
import { LeydenError, messageOf } from '../../values/errors.ts';
import type { DnsFetch, ProofSource } from '../ports/dns.ts';
import type { Clock } from '../ports/environment.ts';
import { buildProof } from './proof-builder.ts';

export const DNS_MESSAGE_TYPE = 'application/dns-message';
export const MAX_DNS_MESSAGE_BYTES = 0xffff;
/** For all the queries of one proof together. */
const TIMEOUT_MS = 15_000;

export interface DohOptions {
  /** A recursive resolver, which learns the names that are asked for. It need not be honest. */
  readonly url: string;
  readonly clock: Clock;
  /** By default the platform's. */
  readonly fetch?: DnsFetch;
}

/** Builds proofs from a resolver's answers. The source rejects with `nameUnresolved` if they do not come. */
export function dohProofSource({ url, clock, fetch = globalThis.fetch }: DohOptions): ProofSource {
  if (!URL.canParse(url)) throw new LeydenError('invalidArgument', 'Give the DNS server as a whole https:// URL.');
  return async (domainName) => {
    const name = parseName(domainName);
    if (!name) throw new LeydenError('invalidArgument', 'Write a domain name in ASCII, with a dot at its end.');
    const abort = new AbortController();
    const cancel = clock.after(TIMEOUT_MS, () => abort.abort(new Error('It took too long.')));

    // A GET needs no preflight from a browser.
    const exchange = async (query: Uint8Array) => {
      const target = new URL(url);
      target.searchParams.set('dns', base64urlnopad.encode(query));
      const response = await fetch(target.href, {
        headers: { accept: DNS_MESSAGE_TYPE },
        signal: abort.signal,
        cache: 'no-store',
        credentials: 'omit',
        redirect: 'error',
        referrerPolicy: 'no-referrer',
      });
      if (!response.ok) throw new Error(`It answered with status ${response.status}.`);
      return readBounded(response);
    };
    try {
      return await buildProof(exchange, name);
    } catch (cause) {
      const sentence = `The DNS server gave no usable answer (${messageOf(cause)}). Try again later.`;
      throw new LeydenError('nameUnresolved', sentence, { cause });
    } finally {
      cancel();
      abort.abort();
    }
  };
}

async function readBounded({ body }: Response): Promise<Uint8Array> {
  const reader = body?.getReader();
  const chunks: Uint8Array[] = [];
  let length = 0;
  for (let part = await reader?.read(); part?.value; part = await reader?.read()) {
    length += part.value.length;
    if (length > MAX_DNS_MESSAGE_BYTES) throw new Error('The answer is too large.');
    chunks.push(part.value);
  }
  return concatBytes(...chunks);
}
