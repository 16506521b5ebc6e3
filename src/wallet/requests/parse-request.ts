import { decodeAddress } from '../../bitcoin/address.ts';
import { fromUtf8 } from '../../values/bytes.ts';
import { LeydenError } from '../../values/errors.ts';
import { parseBitcoinUri } from './bitcoin-uri.ts';
import {
  isOffer,
  isRefund,
  LIGHTNING_SCHEME,
  readInvoice,
  readOffer,
  readRefund,
  unsupportedKind,
} from './lightning-request.ts';
import { isLnurl, readLnurl } from './lnurl.ts';
import { readName } from './name.ts';
import { isNodeUri, parseNodeUri } from './node-uri.ts';
import { asOneWord, unwrap } from './pasted-text.ts';
import type { ParsedRequest } from './request.ts';

export const MAX_REQUEST_BYTES = 64 * 1024;

/** A browser hands a link to a web app with `web+` before its scheme. */
const BITCOIN_SCHEME = /^(web\+)?bitcoin:(\/\/)?/i;
/** Loose enough that a damaged address is still told what is wrong with it. */
const ADDRESS = /^(bc|tb|bcrt)1|^[123mn][a-z0-9.…]{9,40}$/i;
/** What some wallets put after `bitcoin:` although it does not belong there. */
const NOT_AN_ADDRESS = /^(ln[^?]*|[^?@]*@[^?]*)$/i;
/** White space between two characters of a request, other than after a scheme or around a name's signs. */
const GAP = /[^\s:₿⚡@](?<!\ufe0f)\s+[^\s@]/u;
const GAP_IN_LINE = /[^\s:][^\S\r\n]+\S/;
/** How many words of a message are searched for a request. */
const MAX_WORDS = 100;

const unrecognised = (reason: string): LeydenError => new LeydenError('unrecognisedRequest', reason);

export const requestTooLong = (): LeydenError =>
  unrecognised('This text is over 64 KiB, which is too long to be a payment request. Copy only the request.');

function parseOne(text: string): ParsedRequest {
  const body = text.replace(BITCOIN_SCHEME, '');
  if (body !== text && !NOT_AN_ADDRESS.test(body)) return parseBitcoinUri(body);
  const word = asOneWord(body).replace(LIGHTNING_SCHEME, '');
  if (word === '') throw unrecognised('The request is empty. Paste a Lightning invoice or a Bitcoin address.');
  if (isNodeUri(word)) return parseNodeUri(word);
  // Neither a name nor a plain URL has a checksum, so a word joined to one by mistake would change who is paid.
  const name = readName(word);
  if (name && GAP.test(body)) throw unrecognised('This name has a space or a line break in it. Type it without.');
  if (name) return name;
  if (isLnurl(word)) {
    if (word.includes('/') && GAP_IN_LINE.test(body))
      throw unrecognised('This LNURL has a space in it. Copy it again.');
    return readLnurl(word);
  }
  if (isOffer(word)) return { kind: 'offer', offer: readOffer(word) };
  if (isRefund(word)) return { kind: 'refund', refund: readRefund(word) };
  const unsupported = unsupportedKind(word);
  if (unsupported) throw unsupported;
  if (/^ln/i.test(word)) return { kind: 'bolt11', invoice: readInvoice(word) };
  if (ADDRESS.test(word)) return { kind: 'address', address: decodeAddress(word) };
  throw unrecognised(
    /^https?:/i.test(word)
      ? 'This is a link to a web page, not a payment request. Open it yourself, and copy the invoice or address from there.'
      : 'This is not a Lightning invoice, an offer, a name, an LNURL, a Bitcoin address or a node address. Check that you copied all of it.',
  );
}

function isRequest(word: string): boolean {
  try {
    parseOne(unwrap(word));
    return true;
  } catch (error) {
    if (error instanceof LeydenError) return false;
    throw error;
  }
}

/**
 * Reads whatever a person pasted, scanned or typed, of any network and any age: see `checkRequest`.
 * It fetches nothing. Throws a `LeydenError` that names the cause.
 */
export function parseRequest(pasted: string): ParsedRequest {
  if (pasted.length > MAX_REQUEST_BYTES || fromUtf8(pasted).length > MAX_REQUEST_BYTES) throw requestTooLong();
  const text = unwrap(pasted);
  try {
    return parseOne(text);
  } catch (error) {
    // We never pick one out ourselves: the rest might be a second request, or a warning against paying this one.
    const words = text.split(/\s+/, MAX_WORDS);
    if (BITCOIN_SCHEME.test(text) || words.length === 1 || !words.some(isRequest)) throw error;
    throw unrecognised('There is other text around the request, or more than one request. Copy only the one to pay.');
  }
}

/** Whether the text says all that paying it takes, so that its review needs no word with anyone whom it names. */
export function isSelfContained(text: string): boolean {
  try {
    const request = parseRequest(text);
    return request.kind === 'uri' ? !request.offer : request.kind === 'bolt11' || request.kind === 'address';
  } catch (error) {
    if (error instanceof LeydenError) return false;
    throw error;
  }
}
