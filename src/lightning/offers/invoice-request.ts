/** BOLT 12 invoice requests that answer an offer. One that stands alone is a refund. */
import type { NetworkName } from '../../bitcoin/networks.ts';
import { publicKey } from '../../crypto/index.ts';
import type { Msat } from '../../values/amounts.ts';
import { equalBytes } from '../../values/bytes.ts';
import { hasCode, LeydenError } from '../../values/errors.ts';
import type { BlockHash, NodeId } from '../../values/ids.ts';
import { decode } from '../../wire/codec.ts';
import { malformed } from '../../wire/cursor.ts';
import {
  ISSUER_ID,
  type IssuerKeys,
  idOf,
  issuerSecret,
  NONCE_LENGTH,
  type PayerKeys,
  payerMetadata,
  payerSecret,
} from './derived-keys.ts';
import { isSignedBy, signRecords } from './merkle.ts';
import { amountDue, checkOffer, type Offer, type Order, readOffer } from './offer.ts';
import {
  checkRanges,
  joinRecords,
  OFFER_RANGES,
  REQUEST_RANGES,
  type Records,
  SIGNATURES,
  splitRecords,
  withFields,
  within,
} from './records.ts';
import { BITCOIN, chainField, checkFeatures, type RequestFields, reading, requestStream, required } from './streams.ts';

/** The BIP 353 name by which the payer found an offer. */
export interface PayeeName {
  readonly user: string;
  readonly domain: string;
}

/** A request with a good signature, for something that its offer allows. */
export interface InvoiceRequest {
  readonly bytes: Uint8Array;
  readonly records: Records;
  readonly offer: Offer;
  readonly chain: BlockHash;
  /** What the invoice must ask, whether the request says it or leaves it to the offer. */
  readonly amount: Msat;
  readonly quantity?: number;
  readonly payerId: NodeId;
  /** Other people's text: show it through `displayText`. */
  readonly payerNote?: string;
  readonly name?: PayeeName;
}

export interface NewInvoiceRequest extends Order, PayerKeys {
  readonly payerNote?: string;
  readonly name?: PayeeName;
  readonly network: NetworkName;
  readonly now: number;
}

/** BOLT 12 allows fewer characters than the DNS does. */
const isAllowedName = ({ user, domain }: PayeeName): boolean => /^[\w.-]*$/.test(user + domain);

/** The same arguments give the same bytes. Throws as `checkOffer` and `amountDue` do. */
export function createInvoiceRequest(offer: Offer, order: NewInvoiceRequest): InvoiceRequest {
  checkOffer(offer, order.network, order.now);
  amountDue(offer, order);
  const unsigned = withFields(offer.records, requestStream, {
    payerMetadata: payerMetadata(order),
    chain: chainField(order.network),
    requestAmount: order.amount,
    quantity: offer.maxQuantity === undefined ? undefined : BigInt(order.quantity ?? 1),
    payerNote: order.payerNote,
    // The issuer would have to refuse the whole request for a name such as `tea+tips`.
    name: order.name && isAllowedName(order.name) ? order.name : undefined,
  });
  const secret = payerSecret(order, unsigned);
  const records = withFields(unsigned, requestStream, { payerId: idOf(secret) });
  const signature = signRecords('invoice_request', records, secret);
  return decodeInvoiceRequest(joinRecords(withFields(records, requestStream, { signature })));
}

/** The reader's rules that hold for requests and refunds alike. Throws `malformed`. */
export function readRequestFields(records: Records): RequestFields & { readonly payerId: NodeId } {
  checkRanges(records, [...REQUEST_RANGES, ...SIGNATURES]);
  const fields = decode(requestStream, joinRecords(records));
  required(fields.payerMetadata, 'payer metadata');
  checkFeatures('request', fields.requestFeatures);
  if (fields.name && !isAllowedName(fields.name)) {
    throw malformed('Its BIP 353 name has a character that no name may have.');
  }
  return { ...fields, payerId: required(fields.payerId, 'payer id') };
}

/** Throws a sentence that is fit to send back. Whose offer it is, and whether that is still good, is not checked. */
export const decodeInvoiceRequest = (bytes: Uint8Array): InvoiceRequest =>
  reading('malformed', 'invoice request', 'Send a correct one.', () => {
    const records = splitRecords(bytes);
    const fields = readRequestFields(records);
    const { chain = BITCOIN, payerId, payerNote, name } = fields;
    if (!isSignedBy('invoice_request', records, required(fields.signature, 'signature'), payerId)) {
      throw malformed('Its signature is wrong.');
    }
    const offer = readOffer(within(records, OFFER_RANGES));
    if (!offer.chains.includes(chain)) {
      throw new LeydenError('wrongNetwork', 'This invoice request is for another network than its offer.');
    }
    if (offer.maxQuantity !== undefined) required(fields.quantity, 'quantity');
    const quantity = fields.quantity === undefined ? undefined : Number(fields.quantity);
    const amount = amountDue(offer, { amount: fields.requestAmount, quantity });
    return { bytes, records, offer, chain, amount, quantity, payerId, payerNote, name };
  });

/**
 * The secret that signs invoices for the offer in this request, if we made exactly that offer with this nonce.
 * It reads no more than it must, so that a stranger learns nothing from how a request fails.
 */
export function recogniseOffer(request: Uint8Array, keys: IssuerKeys): Uint8Array | undefined {
  if (keys.nonce.length !== NONCE_LENGTH) return undefined;
  try {
    const records = splitRecords(request);
    const issuerId = records.find(({ type }) => type === BigInt(ISSUER_ID));
    const secret = issuerSecret(keys, records);
    return issuerId && equalBytes(issuerId.value, publicKey(secret)) ? secret : undefined;
  } catch (error) {
    if (hasCode(error, 'malformed')) return undefined;
    throw error;
  }
}
