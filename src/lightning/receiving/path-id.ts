/**
 * The `path_id` of a blinded invoice, which stands in for the payment secret, so that nothing need be stored:
 *
 *     path id = tag (16 bytes) || record(payment secret, context)
 *
 * The payer never sees it. But anyone can make a path to us, and a BOLT 11 invoice shows its secret, so without the tag
 * a payer could claim any context. Invoices outlive releases, so the label must never change.
 */
import { concatBytes, equalBytes, fromHex, toHex } from '../../values/bytes.ts';
import { hasCode } from '../../values/errors.ts';
import type { OfferId } from '../../values/ids.ts';
import { type Codec, counter, decode, encode, mapped, text } from '../../wire/codec.ts';
import { bytes32 } from '../../wire/fields.ts';
import { oneOf, record } from '../../wire/record.ts';
import { deriveKey } from '../keys/node-keys.ts';

const TAG_LENGTH = 16;
/** The note rides in every onion, and again as the padding of the hop before us. More would crowd out the route. */
const MAX_NOTE_BYTES = 128;

/** What a BOLT 12 invoice of ours was made for. */
export interface InvoiceContext {
  readonly kind: 'offer' | 'refund';
  readonly offerId?: OfferId;
  /** Other people's text, cut to 128 bytes. */
  readonly payerNote?: string;
  readonly quantity?: number;
}

export const storedInvoiceContext: Codec<InvoiceContext> = record({
  kind: [0, oneOf('offer', 'refund')],
  offerId: [1, mapped(bytes32, (id) => toHex(id) as OfferId, fromHex), 'optional'],
  payerNote: [3, text, 'optional'],
  quantity: [5, counter, 'optional'],
});

export interface PathContents {
  readonly paymentSecret: Uint8Array;
  readonly context?: InvoiceContext;
}

const pathContents: Codec<PathContents> = record({
  paymentSecret: [0, bytes32],
  context: [1, storedInvoiceContext, 'optional'],
});

const tagOf = (invoiceKey: Uint8Array, body: Uint8Array): Uint8Array =>
  deriveKey(invoiceKey, 'path-id', body).subarray(0, TAG_LENGTH);

/** Cuts between characters. */
const shortened = (note: string): string =>
  note.slice(0, new TextEncoder().encodeInto(note, new Uint8Array(MAX_NOTE_BYTES)).read);

export function createPathId(invoiceKey: Uint8Array, { paymentSecret, context }: PathContents): Uint8Array {
  const payerNote = context?.payerNote && shortened(context.payerNote);
  const body = encode(pathContents, { paymentSecret, context: context && { ...context, payerNote } });
  return concatBytes(tagOf(invoiceKey, body), body);
}

/** `undefined` unless we made it, in a release that this one can read. */
export function openPathId(invoiceKey: Uint8Array, pathId: Uint8Array): PathContents | undefined {
  const body = pathId.subarray(TAG_LENGTH);
  if (!equalBytes(pathId.subarray(0, TAG_LENGTH), tagOf(invoiceKey, body))) return undefined;
  try {
    return decode(pathContents, body);
  } catch (error) {
    if (!hasCode(error, 'newerVersion')) throw error;
    return undefined;
  }
}
