/**
 * The format of everything that Leyden stores: TLV, so that a later release can add fields.
 * Give a new field an odd type if an older release may ignore it, and an even one if it may not.
 * Never reuse a type or a tag.
 */
import { concatBytes, equalBytes } from '../values/bytes.ts';
import { hasCode, LeydenError } from '../values/errors.ts';
import { remembered } from '../values/remembered.ts';
import { type Codec, decode, encode, type Infer, mapped, repeated, sized, u8 } from './codec.ts';
import { malformed } from './cursor.ts';
import { bigLength, tlvStream } from './tlv.ts';

const newerVersion = (): LeydenError =>
  new LeydenError('newerVersion', 'This wallet was written by a newer Leyden. Update to open it; nothing was changed.');

type RecordField = readonly [type: number, codec: Codec<unknown>, presence?: 'optional'];
type RecordFields = Readonly<Record<string, RecordField>>;
type InferRecord<F extends RecordFields> = {
  readonly [Name in keyof F as F[Name][2] extends 'optional' ? never : Name]: Infer<F[Name][1]>;
} & {
  readonly [Name in keyof F as F[Name][2] extends 'optional' ? Name : never]?: Infer<F[Name][1]>;
};

/** Every record and variant whose module has been loaded, parts first. The fuzzer reads it, so that it can miss none. */
export const DECLARED: {
  readonly codec: Codec<unknown>;
  readonly fields?: RecordFields;
  readonly variants?: Variants;
}[] = [];

/** A stored object, which fills the rest of its bytes. A field is `[type, codec]` or `[type, codec, 'optional']`. */
export function record<const F extends RecordFields>(fields: F): Codec<InferRecord<F>> {
  const entries = Object.entries(fields);
  const required = entries.filter(([, field]) => field[2] !== 'optional').map(([name]) => name);
  const tlvs = Object.fromEntries(entries.map(([name, [type, codec]]) => [name, [type, codec] as const]));
  const codec = tlvStream(tlvs, newerVersion, required) as Codec<InferRecord<F>>;
  DECLARED.push({ codec, fields });
  return codec;
}

/**
 * For a part that never changes, of a record that is stored again and again: each object is encoded only once.
 * It must not be changed afterwards.
 */
export function unchanging<T extends object>(codec: Codec<T>): Codec<T> {
  const bytesOf = remembered((value: T) => encode(codec, value));
  return {
    read: codec.read,
    write(writer, value) {
      writer.bytes(bytesOf(value));
    },
  };
}

/** A list, up to the end of the bytes, of things that do not delimit themselves: records, variants, text. */
export const records = <T>(item: Codec<T>): Codec<readonly T[]> => repeated(sized(bigLength, item));

type Variants = Readonly<Record<string, readonly [tag: number, codec: Codec<object>]>>;
type InferVariants<V extends Variants> = { [Kind in keyof V]: { readonly kind: Kind } & Infer<V[Kind][1]> }[keyof V];

/** A stored union, told apart by `kind`: one tag byte, then that kind's record. */
export function variant<const V extends Variants>(variants: V): Codec<InferVariants<V>> {
  const byTag = new Map(Object.entries(variants).map(([kind, [tag, codec]]) => [tag, { kind, codec }]));
  const union: Codec<InferVariants<V>> = {
    read(reader) {
      const found = byTag.get(u8.read(reader));
      if (!found) throw newerVersion();
      return { kind: found.kind, ...found.codec.read(reader) } as InferVariants<V>;
    },
    write(writer, value) {
      const [tag, codec] = variants[value.kind] as V[keyof V];
      u8.write(writer, tag);
      codec.write(writer, value);
    },
  };
  DECLARED.push({ codec: union, variants });
  return union;
}

/** One of a list of names, stored as its position. Add new names at the end. */
export function oneOf<const Name extends string>(...names: Name[]): Codec<Name> {
  return mapped(
    u8,
    (position) => {
      const name = names[position];
      if (name === undefined) throw newerVersion();
      return name;
    },
    (name) => names.indexOf(name),
  );
}

/** A BigSize that is not minimal, with which no record begins. Part of the stored format: backups carry it. */
const DAMAGE_MARK = Uint8Array.of(0xff, 0, 0, 0, 0, 0, 0, 0, 0);

/** How a store returns a value that fails its checksum: nothing reads it any more, and none of its bytes is lost. */
export const markAsDamaged = (bytes: Uint8Array): Uint8Array => concatBytes(DAMAGE_MARK, bytes);

export const isMarkedAsDamaged = (bytes: Uint8Array): boolean =>
  bytes[0] === DAMAGE_MARK[0] && equalBytes(bytes.subarray(0, DAMAGE_MARK.length), DAMAGE_MARK);

/** Reads a stored value. `what` names it in the error if it is damaged: "channel 4f2a…". */
export function decodeStored<T>(codec: Codec<T>, bytes: Uint8Array, what: string): T {
  try {
    if (isMarkedAsDamaged(bytes)) throw malformed('It does not match its checksum.');
    return decode(codec, bytes);
  } catch (cause) {
    if (!hasCode(cause, 'malformed')) throw cause;
    throw new LeydenError('storageDamaged', `The stored ${what} is damaged, and was left as it is. ${cause.message}`, {
      cause,
    });
  }
}
