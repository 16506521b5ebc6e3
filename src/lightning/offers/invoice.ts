/** BOLT 12 invoices: the signed answer to one invoice request or refund. */
import { segwitType } from '../../bitcoin/address.ts';
import { assemble } from '../../bitcoin/script.ts';
import type { Msat } from '../../values/amounts.ts';
import { toHex } from '../../values/bytes.ts';
import { LeydenError, present } from '../../values/errors.ts';
import type { BlockHash, NodeId, OfferId, PaymentHash } from '../../values/ids.ts';
import { decode } from '../../wire/codec.ts';
import { malformed } from '../../wire/cursor.ts';
import { type Features, featureSet, unknownRequiredBit } from '../../wire/features.ts';
import type { BlindedPath, BlindedPayInfo, BlindedPaymentPath } from '../blinding/path.ts';
import { idOf, isSecretOf, type PayerKeys, payerSecret } from './derived-keys.ts';
import { isSignedBy, merkleRoot, signRecords } from './merkle.ts';
import {
  joinRecords,
  OFFER_RANGES,
  REQUEST_RANGES,
  type Records,
  splitRecords,
  withFields,
  within,
} from './records.ts';
import {
  BITCOIN,
  checkFeatures,
  checkUnexpired,
  invoiceStream,
  payable,
  type RequestFields,
  reading,
  required,
} from './streams.ts';

/** What BOLT 12 has a reader assume of an invoice that does not say. */
export const DEFAULT_EXPIRY_SECONDS = 7200;

/** An invoice with a good signature, by the key that its offer names, for the amount that its request asks. */
export interface Bolt12Invoice {
  readonly bytes: Uint8Array;
  readonly records: Records;
  readonly chain: BlockHash;
  readonly amount: Msat;
  readonly paymentHash: PaymentHash;
  /** The key that signed. It is seldom the id of a node. */
  readonly nodeId: NodeId;
  /** Those that we can use, the preferred one first. Never empty. */
  readonly paths: readonly BlindedPaymentPath[];
  /** Without `basicMpp`, it must be paid in one part. */
  readonly features: Features;
  /** Milliseconds since the epoch. */
  readonly createdAt: number;
  readonly expiresAt: number;
  /** Output scripts for paying on chain instead, the preferred one first. */
  readonly fallbacks: readonly Uint8Array[];
  /** Absent if it answers a refund. */
  readonly offerId?: OfferId;
  readonly description?: string;
  readonly payerId: NodeId;
}

const ADVICE = 'Nothing was paid. Ask the recipient for a new one.';

/** Throws `invalidInvoice` or `unsupportedRequest`. Anyone can write such an invoice: pay only after `verifyInvoice`. */
export const decodeBolt12Invoice = (bytes: Uint8Array): Bolt12Invoice =>
  reading('invalidInvoice', 'invoice', ADVICE, () => {
    const records = splitRecords(bytes);
    const fields = decode(invoiceStream, bytes);
    const { chain = BITCOIN, features = 0n, expirySeconds = DEFAULT_EXPIRY_SECONDS, fallbacks = [] } = fields;
    const nodeId = required(fields.nodeId, 'node id');
    const amount = payable(required(fields.amount, 'amount'));
    const createdAt = required(fields.createdAt, 'time of creation');
    if (!isSignedBy('invoice', records, required(fields.signature, 'signature'), nodeId)) {
      throw malformed('Its signature is wrong.');
    }
    checkFeatures('invoice', features, featureSet({ basicMpp: 'required' }));
    const signers = offerSigners(fields);
    if (signers && !signers.includes(nodeId)) throw malformed("It is signed by another key than the offer's.");
    const asked = amountAsked(fields);
    if (asked !== undefined && amount !== asked) {
      throw malformed(`It is for ${amount} msat, and the amount asked was ${asked} msat.`);
    }
    return {
      bytes,
      records,
      chain,
      amount,
      paymentHash: required(fields.paymentHash, 'payment hash'),
      nodeId,
      paths: usablePaths(fields.paths, fields.payInfos),
      features,
      createdAt,
      expiresAt: createdAt + expirySeconds * 1000,
      fallbacks: fallbacks
        .filter(({ version, program }) => segwitType(version, program))
        .map(({ version, program }) => assemble(version, program)),
      offerId: signers && (toHex(merkleRoot(within(records, OFFER_RANGES))) as OfferId),
      description: fields.description,
      payerId: required(fields.payerId, 'payer id'),
    };
  });

/** The keys that may sign for the offer, or `undefined` for a refund, which anyone may claim. */
function offerSigners({ issuerId, offerPaths }: RequestFields): readonly string[] | undefined {
  if (issuerId) return [issuerId];
  return offerPaths?.map(({ hops }) => toHex(present(hops.at(-1), 'the last hop').blindedNodeId));
}

/** `undefined` only for a price in another currency, for which we never ask. */
function amountAsked({ requestAmount, offerAmount, currency, quantity = 1n }: RequestFields): bigint | undefined {
  if (requestAmount !== undefined) return requestAmount;
  return currency === undefined ? required(offerAmount, 'amount that was asked') * quantity : undefined;
}

function usablePaths(paths: readonly BlindedPath[] = [], payInfos: readonly BlindedPayInfo[] = []) {
  if (paths.length === 0) throw malformed('It has no path to pay by.');
  if (payInfos.length !== paths.length) throw malformed('It does not give the fees of each path once.');
  const usable = paths
    .map((path, index) => ({ path, payInfo: present(payInfos[index], 'the fees of a path') }))
    .filter(({ payInfo }) => unknownRequiredBit(payInfo.features, 'blindedPath') === undefined);
  if (usable.length === 0) throw malformed('Each of its paths requires a feature that Leyden does not support.');
  return usable;
}

/**
 * Throws `invalidInvoice` unless the invoice repeats, unchanged, the request or refund that we made with these keys,
 * which binds its chain, its amount and its signer to ours. Throws `expired` if it can no longer be paid at `now`.
 */
export function verifyInvoice(invoice: Bolt12Invoice, payment: PayerKeys & { readonly now: number }): void {
  if (!isSecretOf(payerSecret(payment, invoice.records), invoice.payerId)) {
    throw new LeydenError('invalidInvoice', `This invoice does not match the request that we made. ${ADVICE}`);
  }
  checkUnexpired('invoice', invoice.expiresAt, payment.now);
}

export interface NewBolt12Invoice {
  readonly paymentHash: PaymentHash;
  readonly paths: readonly BlindedPaymentPath[];
  readonly now: number;
  readonly expirySeconds?: number;
  /** From `recogniseOffer` for a request, and any for a refund. */
  readonly secret: Uint8Array;
}

/** The invoice for an `InvoiceRequest` or a `Refund`, as it is sent. It may be paid in several parts. */
export function createBolt12Invoice(
  request: { readonly records: Records; readonly amount: Msat },
  { paymentHash, paths, now, expirySeconds, secret }: NewBolt12Invoice,
): Uint8Array {
  if (paths.length === 0) throw new LeydenError('invalidArgument', 'An invoice needs a path to be paid by.');
  const records = withFields(within(request.records, REQUEST_RANGES), invoiceStream, {
    paths: paths.map(({ path }) => path),
    payInfos: paths.map(({ payInfo }) => payInfo),
    createdAt: now,
    expirySeconds: expirySeconds === DEFAULT_EXPIRY_SECONDS ? undefined : expirySeconds,
    paymentHash,
    amount: request.amount,
    features: featureSet({ basicMpp: 'optional' }),
    nodeId: idOf(secret),
  });
  return joinRecords(withFields(records, invoiceStream, { signature: signRecords('invoice', records, secret) }));
}
