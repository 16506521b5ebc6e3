import { type Codec, type Fields, type InferFields, struct } from './codec.ts';
import { type InferTlvs, type TlvFields, tlvStream } from './tlv.ts';

/** The codec of a message's body, with the number that precedes the body on the wire. */
export interface MessageCodec<Name extends string, Body> extends Codec<{ readonly type: Name } & Body> {
  readonly name: Name;
  readonly number: number;
}

/**
 * Declares a peer message: fixed fields, then the TLV stream that BOLT 1 allows at the end of every message.
 * Both kinds of field appear side by side in the value, and `type` tells messages apart.
 */
export function message<const Name extends string, F extends Fields, T extends TlvFields = Record<never, never>>(
  name: Name,
  number: number,
  fields: F,
  tlvs: T = {} as T,
): MessageCodec<Name, InferFields<F> & InferTlvs<T>> {
  const fixed = struct(fields);
  const extension = tlvStream(tlvs);
  return {
    name,
    number,
    read: (reader) => ({ type: name, ...fixed.read(reader), ...extension.read(reader) }),
    write(writer, value) {
      fixed.write(writer, value);
      extension.write(writer, value);
    },
  };
}
