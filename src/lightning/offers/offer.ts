/** BOLT 12 offers: a reusable request for payment, from which each payer asks for an invoice. */
import type { NetworkName } from '../../bitcoin/networks.ts';
import { type Msat, msat } from '../../values/amounts.ts';
import { toHex } from '../../values/bytes.ts';
import { LeydenError } from '../../values/errors.ts';
import type { BlockHash, NodeId, OfferId } from '../../values/ids.ts';
import { quoted } from '../../values/text.ts';
import { decode } from '../../wire/codec.ts';
import { malformed } from '../../wire/cursor.ts';
import type { BlindedPath } from '../blinding/path.ts';
import { fromBolt12Text, toBolt12Text } from './bolt12-text.ts';
import { type IssuerKeys, idOf, issuerSecret } from './derived-keys.ts';
import { merkleRoot } from './merkle.ts';
import { checkRanges, joinRecords, OFFER_RANGES, type Records, splitRecords, withFields } from './records.ts';
import {
  BITCOIN,
  chainField,
  checkAmount,
  checkChains,
  checkExpiry,
  checkFeatures,
  checkUnexpired,
  isPayable,
  offerStream,
  payable,
  reading,
} from './streams.ts';

export interface OfferTerms {
  /** For each item. Absent if the payer chooses. */
  readonly amount?: Msat;
  /** In an offer that was read, this and `issuer` are other people's text: show them through `displayText`. */
  readonly description?: string;
  /** Whoever the offer says it is from. Nothing proves it. */
  readonly issuer?: string;
  /** Milliseconds since the epoch, kept to the second. */
  readonly expiresAt?: number;
  /** How many items one payment may buy: `Infinity` for any number. Absent if the offer is not counted in items. */
  readonly maxQuantity?: number;
}

export interface Offer extends OfferTerms {
  /** In lower case, and in one piece. */
  readonly text: string;
  readonly records: Records;
  /** The Merkle root of its fields. */
  readonly offerId: OfferId;
  readonly chains: readonly BlockHash[];
  /** In place of `amount`: a price in the smallest unit of an ISO 4217 currency, which Leyden cannot pay. */
  readonly price?: { readonly currency: string; readonly amount: bigint };
  /** Where to ask for an invoice. If there are none, ask `issuerId`. */
  readonly paths: readonly BlindedPath[];
  readonly issuerId?: NodeId;
}

/** Throws `invalidOffer` or `unsupportedRequest`, naming the cause. Whether it can be paid is for `checkOffer`. */
export const decodeOffer = (text: string): Offer =>
  reading('invalidOffer', 'offer', 'Copy it again, or ask the recipient for a new one.', () =>
    readOffer(splitRecords(fromBolt12Text('lno', text))),
  );

/** The offer in these records, which may have been repeated in a later message. Throws `malformed`. */
export function readOffer(records: Records): Offer {
  checkRanges(records, OFFER_RANGES);
  const bytes = joinRecords(records);
  const fields = decode(offerStream, bytes);
  const { chains = [BITCOIN], currency, offerAmount, description, offerPaths: paths = [], issuerId } = fields;
  checkFeatures('offer', fields.offerFeatures);
  if (chains.length === 0) throw malformed('Its list of chains is empty.');
  if (offerAmount === 0n) throw malformed('Its amount is zero.');
  if (offerAmount !== undefined && description === undefined) throw malformed('It has an amount but no description.');
  if (currency !== undefined && offerAmount === undefined) throw malformed('It has a currency but no amount.');
  if (!issuerId && paths.length === 0) throw malformed('It names no recipient, and may be cut short.');
  return {
    text: toBolt12Text('lno', bytes),
    records,
    offerId: toHex(merkleRoot(records)) as OfferId,
    chains,
    amount: offerAmount !== undefined && currency === undefined ? payable(offerAmount) : undefined,
    price: offerAmount !== undefined && currency !== undefined ? { currency, amount: offerAmount } : undefined,
    description,
    issuer: fields.issuer,
    expiresAt: fields.expiresAt,
    maxQuantity: fields.maxQuantity === undefined ? undefined : Number(fields.maxQuantity) || Infinity,
    paths,
    issuerId,
  };
}

/** Throws `wrongNetwork`, `expired` or `unsupportedRequest` unless we can pay the offer at `now`. */
export function checkOffer(offer: Offer, network: NetworkName, now: number): void {
  checkChains('offer', offer.chains, network);
  checkUnexpired('offer', offer.expiresAt, now);
  checkCurrency(offer);
}

function checkCurrency({ price }: Offer): void {
  if (!price) return;
  throw new LeydenError(
    'unsupportedRequest',
    `This offer is priced in another currency, ${quoted(price.currency)}, and Leyden has no exchange rate to check an invoice against. Ask for an offer or an invoice in bitcoin.`,
  );
}

const isCount = (value: number): boolean => Number.isSafeInteger(value) && value > 0;

/** What a payer chooses. */
export interface Order {
  /** For all the items together. It is needed if the offer has no amount, and may otherwise exceed the price. */
  readonly amount?: Msat;
  /** One by default. Only for an offer with a `maxQuantity`. */
  readonly quantity?: number;
}

/** What the invoice for an order must ask. Throws, naming the cause, if the offer does not allow the order. */
export function amountDue(offer: Offer, { amount, quantity }: Order): Msat {
  checkCurrency(offer);
  if (quantity !== undefined) checkQuantity(offer, quantity);
  const price = offer.amount === undefined ? undefined : msat(offer.amount * BigInt(quantity ?? 1));
  if (price !== undefined && !isPayable(price)) {
    throw new LeydenError('invalidAmount', 'That many would cost more than all the bitcoin there is. Ask for fewer.');
  }
  const due = amount ?? price;
  if (due === undefined) throw new LeydenError('invalidAmount', 'This offer leaves the amount to the payer. Give one.');
  checkAmount(due);
  if (price !== undefined && due < price) {
    throw new LeydenError('invalidAmount', `This offer asks for ${price} msat, and ${due} msat is too little.`);
  }
  return due;
}

function checkQuantity({ maxQuantity }: Offer, quantity: number): void {
  const refuse = (reason: string) => new LeydenError('invalidArgument', reason);
  if (maxQuantity === undefined) throw refuse('This offer is not counted in items. Leave the quantity out.');
  if (!isCount(quantity)) throw refuse('A quantity must be a whole number above zero.');
  if (quantity > maxQuantity) throw refuse(`This offer allows a quantity of at most ${maxQuantity}.`);
}

export interface NewOffer extends OfferTerms, IssuerKeys {
  readonly network: NetworkName;
  /** Paths to us whose `path_id` is the nonce: without it we cannot recognise the offer. */
  readonly paths: readonly BlindedPath[];
}

/** An offer that `recogniseOffer` knows again from the nonce alone. Throws if the terms make no sense. */
export function createOffer(terms: NewOffer): Offer {
  const { amount, description, issuer, expiresAt, maxQuantity, paths } = terms;
  if (amount !== undefined) checkAmount(amount);
  checkExpiry(expiresAt);
  if (maxQuantity !== undefined && maxQuantity !== Infinity && !isCount(maxQuantity)) {
    throw new LeydenError('invalidArgument', 'The most items must be a whole number above zero, or Infinity.');
  }
  if (paths.length === 0) throw new LeydenError('invalidArgument', 'An offer needs a blinded path to carry its nonce.');
  const chain = chainField(terms.network);
  const records = withFields([], offerStream, {
    chains: chain && [chain],
    offerAmount: amount,
    // BOLT 12 allows no amount without a description.
    description: description ?? (amount === undefined ? undefined : ''),
    expiresAt,
    offerPaths: paths,
    issuer,
    maxQuantity: maxQuantity === undefined ? undefined : BigInt(maxQuantity === Infinity ? 0 : maxQuantity),
  });
  return readOffer(withFields(records, offerStream, { issuerId: idOf(issuerSecret(terms, records)) }));
}
