/** Refunds: BOLT 12 invoice requests without an offer. Whoever answers one with an invoice is paid. */
import type { NetworkName } from '../../bitcoin/networks.ts';
import type { Msat } from '../../values/amounts.ts';
import { LeydenError } from '../../values/errors.ts';
import type { BlockHash, NodeId } from '../../values/ids.ts';
import { malformed } from '../../wire/cursor.ts';
import type { BlindedPath } from '../blinding/path.ts';
import { fromBolt12Text, toBolt12Text } from './bolt12-text.ts';
import { idOf, type PayerKeys, payerMetadata, payerSecret } from './derived-keys.ts';
import { readRequestFields } from './invoice-request.ts';
import { isSignedBy } from './merkle.ts';
import { joinRecords, type Records, splitRecords, withFields } from './records.ts';
import {
  BITCOIN,
  chainField,
  checkAmount,
  checkChains,
  checkExpiry,
  checkUnexpired,
  payable,
  reading,
  requestStream,
  required,
} from './streams.ts';

export interface RefundTerms {
  readonly amount: Msat;
  /** In a refund that was read, the three texts are other people's: show them through `displayText`. */
  readonly description: string;
  readonly issuer?: string;
  readonly payerNote?: string;
  /** Milliseconds since the epoch, kept to the second. */
  readonly expiresAt?: number;
  /** Where to send the invoice. If there are none, send it to `payerId`. */
  readonly paths: readonly BlindedPath[];
}

export interface Refund extends RefundTerms {
  /** In lower case, and in one piece. */
  readonly text: string;
  readonly records: Records;
  readonly chain: BlockHash;
  readonly payerId: NodeId;
}

/** Throws `invalidRefund` or `unsupportedRequest`, naming the cause. Whether it can be claimed is for `checkRefund`. */
export const decodeRefund = (text: string): Refund =>
  reading('invalidRefund', 'refund', 'Copy it again, or ask the sender for a new one.', () =>
    readRefund(splitRecords(fromBolt12Text('lnr', text))),
  );

function readRefund(records: Records): Refund {
  const fields = readRequestFields(records);
  const { chain = BITCOIN, description = '', issuer, payerNote, expiresAt, payerId, signature } = fields;
  if (fields.issuerId || fields.offerPaths)
    throw malformed('It asks for the invoice of an offer, and pays nobody else.');
  if ([fields.chains, fields.offerFeatures, fields.maxQuantity].some((field) => field !== undefined)) {
    throw malformed('It has a field that only an offer may have.');
  }
  // BOLT 12 tells the writer of a refund not to sign it, so a signature is checked only if there is one.
  if (signature && !isSignedBy('invoice_request', records, signature, payerId)) {
    throw malformed('Its signature is wrong.');
  }
  const amount = payable(required(fields.requestAmount, 'amount'));
  const text = toBolt12Text('lnr', joinRecords(records));
  const paths = fields.payerPaths ?? [];
  return { text, records, chain, amount, description, issuer, payerNote, expiresAt, paths, payerId };
}

/** Throws `wrongNetwork` or `expired` unless the refund can be claimed at `now`. */
export function checkRefund(refund: Refund, network: NetworkName, now: number): void {
  checkChains('refund', [refund.chain], network);
  checkUnexpired('refund', refund.expiresAt, now);
}

export interface NewRefund extends RefundTerms, PayerKeys {
  readonly network: NetworkName;
}

/** A refund whose invoice `verifyInvoice` accepts with the same keys. Throws if the terms make no sense. */
export function createRefund(terms: NewRefund): Refund {
  const { amount, description, issuer, payerNote, expiresAt, paths } = terms;
  checkAmount(amount);
  checkExpiry(expiresAt);
  if (paths.length === 0) throw new LeydenError('invalidArgument', 'A refund needs a blinded path for its invoice.');
  const records = withFields([], requestStream, {
    payerMetadata: payerMetadata(terms),
    description: description ?? '',
    expiresAt,
    issuer,
    chain: chainField(terms.network),
    requestAmount: amount,
    payerNote,
    payerPaths: paths,
  });
  return readRefund(withFields(records, requestStream, { payerId: idOf(payerSecret(terms, records)) }));
}
