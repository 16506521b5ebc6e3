/**
 * Keys that stand in for stored state. Each is derived from a nonce and from the very fields that it vouches for, so a
 * message that repeats those fields with the right public key is ours and unchanged. The nonce is never published: it
 * comes back inside the blinded path, so nobody can test by another path whether two offers have one owner.
 */
import { publicKey } from '../../crypto/index.ts';
import { concatBytes, equalBytes, fromHex, toHex } from '../../values/bytes.ts';
import { LeydenError } from '../../values/errors.ts';
import type { NodeId, PaymentId } from '../../values/ids.ts';
import { deriveKey } from '../keys/node-keys.ts';
import { joinRecords, OFFER_RANGES, REQUEST_RANGES, type Records, within, without } from './records.ts';

export const NONCE_LENGTH = 16;
export const ISSUER_ID = 22;
const PAYER_ID = 88;

export interface IssuerKeys {
  /** The node's `offerKey`. */
  readonly key: Uint8Array;
  /** `NONCE_LENGTH` random bytes. */
  readonly nonce: Uint8Array;
}

export interface PayerKeys extends IssuerKeys {
  readonly paymentId: PaymentId;
}

function derive({ key, nonce }: IssuerKeys, label: string, ...context: Uint8Array[]): Uint8Array {
  if (nonce.length !== NONCE_LENGTH) throw new LeydenError('invalidArgument', `A nonce has ${NONCE_LENGTH} bytes.`);
  return deriveKey(key, label, concatBytes(nonce, ...context));
}

/** The secret of `offer_issuer_id`, from the offer's other fields among `records`. */
export const issuerSecret = (keys: IssuerKeys, records: Records): Uint8Array =>
  derive(keys, 'issuer', joinRecords(without(within(records, OFFER_RANGES), [[ISSUER_ID, ISSUER_ID]])));

/** The secret of `invreq_payer_id`, from the request's other fields among `records`. */
export const payerSecret = (keys: PayerKeys, records: Records): Uint8Array =>
  derive(
    keys,
    'payer',
    fromHex(keys.paymentId),
    joinRecords(without(within(records, REQUEST_RANGES), [[PAYER_ID, PAYER_ID]])),
  );

/** `invreq_metadata`: unpredictable, and the same whenever one payment asks again. */
export const payerMetadata = (keys: PayerKeys): Uint8Array => derive(keys, 'metadata', fromHex(keys.paymentId));

/** Signs the invoice for a refund, so that the payer does not learn our node id. */
export const claimantSecret = (keys: IssuerKeys): Uint8Array => derive(keys, 'claimant');

export const idOf = (secret: Uint8Array): NodeId => toHex(publicKey(secret)) as NodeId;

export const isSecretOf = (secret: Uint8Array, id: NodeId): boolean => equalBytes(publicKey(secret), fromHex(id));
