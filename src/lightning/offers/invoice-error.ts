/** BOLT 12 `invoice_error`: why a request or an invoice was refused. Nobody signs it. */
import { hasCode, LeydenError } from '../../values/errors.ts';
import { type Codec, decode, encode, type Infer, rest, sized, text } from '../../wire/codec.ts';
import { bigLength, tlvStream, tu64 } from '../../wire/tlv.ts';
import { required } from './streams.ts';

export interface InvoiceError {
  /** In an error that was read, other people's text of any length: quote it through `printable`. */
  readonly message: string;
  /** The TLV type of the field at fault. */
  readonly field?: bigint;
  /** A value of that field which would be accepted. */
  readonly suggestedValue?: Uint8Array;
}

const stream = tlvStream({ field: [1, tu64], suggestedValue: [3, rest], message: [5, text] });

export function encodeInvoiceError(error: InvoiceError): Uint8Array {
  if (error.suggestedValue && error.field === undefined) {
    throw new LeydenError('invalidArgument', 'A suggested value needs the field that it is for.');
  }
  return encode(stream, error);
}

function read(codec: Codec<Infer<typeof stream>>, bytes: Uint8Array): InvoiceError {
  const fields = decode(codec, bytes);
  return { ...fields, message: required(fields.message, 'explanation') };
}

/** Reads BOLT 12's form, or failing that LDK's, which has its length in front. Throws `malformed`. */
export function decodeInvoiceError(bytes: Uint8Array): InvoiceError {
  try {
    return read(stream, bytes);
  } catch (error) {
    if (!hasCode(error, 'malformed')) throw error;
    try {
      return read(sized(bigLength, stream), bytes);
    } catch {
      throw error;
    }
  }
}
