/** `bitcoin:` URIs, by BIP 321 and BIP 21 before it. */
import { type Address, decodeAddress } from '../../bitcoin/address.ts';
import { NETWORKS } from '../../bitcoin/networks.ts';
import type { Offer } from '../../lightning/offers/offer.ts';
import { MAX_MONEY, type Msat, type Sat, sat, toSatRoundedUp } from '../../values/amounts.ts';
import { LeydenError } from '../../values/errors.ts';
import { displayText, quoted } from '../../values/text.ts';
import { isOffer, isRefund, LIGHTNING_SCHEME, readInvoice, readOffer, unsupportedKind } from './lightning-request.ts';
import { isLnurl, readLnurl } from './lnurl.ts';
import { asOneWord } from './pasted-text.ts';
import type { LnurlRequest, UriRequest } from './request.ts';

const SAT_DECIMALS = 8;
const ADDRESS_KEYS = Object.values(NETWORKS).map(({ addressPrefix }) => addressPrefix);
/** The keys that we act on, and so may be marked `req-`. We make no proof-of-payment callbacks, so `pop` is not one. */
const HANDLED_KEYS = ['amount', 'label', 'message', 'lightning', 'lno', ...ADDRESS_KEYS];
const SINGLE_KEYS = ['amount', 'label', 'message', 'pop'];

/** A URI taken apart, with its ways to pay still unread. */
export interface UriParts {
  readonly address?: string;
  /** Keys are in lower case and without `req-`, and values are percent-decoded. */
  readonly parameters: readonly (readonly [key: string, value: string])[];
  readonly amount?: Sat;
}

const invalid = (flaw: string): LeydenError =>
  new LeydenError('unrecognisedRequest', `This payment link ${flaw}. Ask the recipient for another.`);

/** A stray `%`, as in a label of "100%", stays as it is. */
function percentDecode(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}

/** Zero and nothing at all are how some wallets say that the payer chooses. */
function parseAmount(text: string): Sat | undefined {
  const refusal = (flaw: string) =>
    new LeydenError('invalidAmount', `The amount ${quoted(text)} in this link ${flaw}. Ask the recipient for another.`);
  if (text === '') return undefined;
  if (!/^(\d+(\.\d*)?|\.\d+)$/.test(text)) throw refusal('is not a number of bitcoin written like 0.001');
  const [whole = '', fraction = ''] = text.split('.');
  if (/[1-9]/.test(fraction.slice(SAT_DECIMALS))) throw refusal('is not a whole number of satoshis');
  const amount = sat(BigInt(whole + fraction.slice(0, SAT_DECIMALS).padEnd(SAT_DECIMALS, '0')));
  if (amount > MAX_MONEY) throw refusal('is more than all the bitcoin there is');
  return amount === 0n ? undefined : amount;
}

function splitParameter(parameter: string): [key: string, value: string] {
  const [name = '', ...value] = parameter.split('=');
  const written = percentDecode(name).replace(/\s/g, '').toLowerCase();
  const key = written.replace(/^req-/, '');
  if (key !== written && !HANDLED_KEYS.includes(key)) {
    throw invalid(`requires the parameter ${quoted(written)}, which Leyden does not support`);
  }
  return [key, percentDecode(value.join('=')).trim()];
}

const valuesOf = (parameters: UriParts['parameters'], wanted: string): string[] =>
  parameters.filter(([key]) => key === wanted).map(([, value]) => value);

/** Applies the BIP's syntax rules to what follows `bitcoin:`. */
export function splitBitcoinUri(body: string): UriParts {
  const [path = '', ...query] = body.split('?');
  const parameters = query
    .join('?')
    .split(/&(?:amp;)*/i)
    .filter((parameter) => parameter !== '')
    .map(splitParameter);
  const repeated = SINGLE_KEYS.find((key) => valuesOf(parameters, key).length > 1);
  if (repeated) throw invalid(`gives the parameter ${quoted(repeated)} more than once`);
  const misplaced = parameters.find(
    ([key, value]) => ADDRESS_KEYS.includes(key) && !asOneWord(value).toLowerCase().startsWith(`${key}1`),
  );
  if (misplaced) throw invalid(`has an address of another network in its parameter ${quoted(misplaced[0])}`);
  return {
    address: asOneWord(path).replace(/\/$/, '') || undefined,
    parameters,
    amount: parseAmount(valuesOf(parameters, 'amount')[0] ?? ''),
  };
}

/** An address in a parameter is of a newer kind than the one in the path, which is there for older wallets. */
function readAddress({ address, parameters }: UriParts): Address | undefined {
  const written = parameters.filter(([key]) => ADDRESS_KEYS.includes(key)).map(([, value]) => asOneWord(value));
  return (address ? [...written, address] : written).map(decodeAddress)[0];
}

/** Beside an invoice the offer is not used, so nothing is lost if we cannot read it. */
function offerIn(word: string | undefined, isNeeded: boolean): Offer | undefined {
  try {
    return word === undefined ? undefined : readOffer(word);
  } catch (error) {
    if (isNeeded || !(error instanceof LeydenError)) throw error;
    return undefined;
  }
}

const isOtherThanInvoice = (word: string): boolean =>
  isOffer(word) || isRefund(word) || isLnurl(word) || word.includes('@') || unsupportedKind(word) !== undefined;

/**
 * Reads what follows `bitcoin:`. A way to pay that we do not support is passed over, but a damaged one is refused.
 * An LNURL is taken only if there is nothing else.
 */
export function parseBitcoinUri(body: string): UriRequest | LnurlRequest {
  const parts = splitBitcoinUri(body);
  const words = (key: string) =>
    valuesOf(parts.parameters, key)
      .map((value) => asOneWord(value).replace(LIGHTNING_SCHEME, ''))
      .filter(Boolean);
  const shown = (key: string) => valuesOf(parts.parameters, key).map(displayText)[0];
  const invoiceText = words('lightning').find((word) => !isOtherThanInvoice(word));
  const invoice = invoiceText === undefined ? undefined : readInvoice(invoiceText);
  const offer = offerIn(words('lno')[0] ?? words('lightning').find(isOffer), !invoice);
  const address = readAddress(parts);
  if (invoice || offer || address) {
    const [label, message] = [shown('label'), shown('message')];
    return { kind: 'uri', invoice, offer, address, amount: parts.amount, label, message };
  }
  const lnurl = words('lightning').find(isLnurl);
  if (lnurl) return readLnurl(lnurl);
  const [other] = ['lightning', 'sp'].flatMap(words);
  throw (other && unsupportedKind(other)) || invalid('holds neither an address, an invoice nor an offer');
}

/** One request for both ways to pay. The amount rounds up to a satoshi, so that the address is not paid short. */
export function writeBitcoinUri(address: string, invoice: string, amount?: Msat): string {
  if (amount === undefined) return `bitcoin:${address}?lightning=${invoice}`;
  const digits = String(toSatRoundedUp(amount)).padStart(SAT_DECIMALS + 1, '0');
  const bitcoin = `${digits.slice(0, -SAT_DECIMALS)}.${digits.slice(-SAT_DECIMALS)}`.replace(/\.?0*$/, '');
  return `bitcoin:${address}?amount=${bitcoin}&lightning=${invoice}`;
}
