/** BOLT 4's `payload`: what one layer of a payment onion tells its node. */
import type { Msat } from '../../values/amounts.ts';
import { concatBytes } from '../../values/bytes.ts';
import { hasCode, LeydenError } from '../../values/errors.ts';
import type { ShortChannelId } from '../../values/ids.ts';
import { type Codec, decode, encode, flag, rest, sized, struct } from '../../wire/codec.ts';
import { Reader } from '../../wire/cursor.ts';
import { bytes32, shortChannelId } from '../../wire/fields.ts';
import {
  bigLength,
  bigSize,
  type InferTlvs,
  readTlvRecords,
  type TlvRecord,
  tlvStream,
  tu32,
  tu64,
} from '../../wire/tlv.ts';
import type { Failure } from './failures.ts';

/** The HTLC that a node is to offer next. */
export interface ForwardPayload {
  readonly shortChannelId: ShortChannelId;
  readonly amount: Msat;
  readonly cltvExpiry: number;
  /** The payee has promised a quick answer, so the node may mark its HTLC as accountable. */
  readonly upgradeAccountability?: true;
}

/** The HTLC that the payee should have been offered, and what the payer has to tell it. */
export interface FinalPayload {
  readonly amount: Msat;
  readonly cltvExpiry: number;
  /** The invoice's secret, and the sum of all the payment's parts. */
  readonly paymentData?: { readonly paymentSecret: Uint8Array; readonly totalAmount: Msat };
  readonly metadata?: Uint8Array;
  /** The payer saw the invoice's `accountable` field. */
  readonly upgradeAccountability?: true;
  /** Records that BOLT 4 does not define. A payee must refuse a payment with an even one that it does not know. */
  readonly customRecords?: readonly TlvRecord[];
  /** In place of `paymentData`, at the end of a blinded path. */
  readonly viaPath?: { readonly pathId: Uint8Array; readonly totalAmount: Msat };
}

const truncatedMsat = tu64 as Codec<Msat>;

const FIELDS = {
  amount: [2, truncatedMsat],
  cltvExpiry: [4, tu32],
  shortChannelId: [6, shortChannelId],
  paymentData: [8, struct({ paymentSecret: bytes32, totalAmount: truncatedMsat })],
  metadata: [16, rest],
  upgradeAccountability: [19, flag],
} as const;

const knownRecords = tlvStream(FIELDS);
const rawRecord = struct({ type: bigSize, value: sized(bigLength, rest) });
const FIELD_BY_TYPE = new Map(
  Object.entries(FIELDS).map(([name, [type, codec]]) => [BigInt(type), { name, codec: codec as Codec<unknown> }]),
);

/** BOLT 1 leaves the types from here up to applications. */
const FIRST_CUSTOM_TYPE = 65536n;
const isEven = (type: bigint): boolean => type % 2n === 0n;
/** Even types below the custom range belong to the protocol, which includes those of blinded routes. */
const isReserved = (type: bigint): boolean => type < FIRST_CUSTOM_TYPE && isEven(type);

export function encodeForwardPayload(forward: ForwardPayload): Uint8Array {
  const { amount, cltvExpiry, shortChannelId, upgradeAccountability } = forward;
  return encode(knownRecords, { amount, cltvExpiry, shortChannelId, upgradeAccountability });
}

/** Throws `invalidArgument` if a custom record's type is repeated or is one of the protocol's own. */
export function encodeFinalPayload({ customRecords = [], ...known }: FinalPayload): Uint8Array {
  if (customRecords.length === 0) return encode(knownRecords, known);
  const refused = customRecords.find(
    ({ type }, index) =>
      isReserved(type) || FIELD_BY_TYPE.has(type) || customRecords.findIndex((other) => other.type === type) < index,
  );
  if (refused) {
    throw new LeydenError(
      'invalidArgument',
      `The custom record type ${refused.type} is repeated or reserved. Use each type once, from ${FIRST_CUSTOM_TYPE} up.`,
    );
  }
  const records = [...readTlvRecords(new Reader(encode(knownRecords, known))), ...customRecords];
  return concatBytes(...records.sort((a, b) => Number(a.type - b.type)).map((record) => encode(rawRecord, record)));
}

export type InvalidPayload = Extract<Failure, { kind: 'invalidOnionPayload' }>;

/** Type 0 stands for a fault that lies in no one record. */
export const invalidPayload = (type: bigint | number = 0n, offset = 0): InvalidPayload => ({
  kind: 'invalidOnionPayload',
  type: BigInt(type),
  offset,
});

type Records = InferTlvs<typeof FIELDS> & Pick<FinalPayload, 'amount' | 'cltvExpiry' | 'customRecords'>;

/** Reads record by record, and not as one stream, so that a failure can point at the record to blame. */
function readRecords(payload: Uint8Array, isRefused: (unknownType: bigint) => boolean): Records | InvalidPayload {
  const reader = new Reader(payload);
  const fields: Record<string, unknown> = {};
  const customRecords: TlvRecord[] = [];
  let blame = invalidPayload();
  try {
    for (const { type, value } of readTlvRecords(reader)) {
      blame = invalidPayload(type, blame.offset);
      const field = FIELD_BY_TYPE.get(type);
      if (field) fields[field.name] = decode(field.codec, value);
      else if (isRefused(type)) return blame;
      else customRecords.push({ type, value });
      blame = invalidPayload(0, payload.length - reader.remaining);
    }
  } catch (error) {
    if (!hasCode(error, 'malformed')) throw error;
    return blame;
  }
  const missing = (['amount', 'cltvExpiry'] as const).find((name) => fields[name] === undefined);
  if (missing) return invalidPayload(FIELDS[missing][0]);
  return (customRecords.length > 0 ? { ...fields, customRecords } : fields) as Records;
}

/** The payload of a layer that is not the last, or the failure to answer it with. */
export function decodeForwardPayload(payload: Uint8Array): ({ kind: 'forward' } & ForwardPayload) | InvalidPayload {
  const records = readRecords(payload, isEven);
  if ('kind' in records) return records;
  const { amount, cltvExpiry, shortChannelId, upgradeAccountability } = records;
  if (shortChannelId === undefined) return invalidPayload(FIELDS.shortChannelId[0]);
  return {
    kind: 'forward',
    shortChannelId,
    amount,
    cltvExpiry,
    ...(upgradeAccountability && { upgradeAccountability }),
  };
}

/** The payload of the last layer, or the failure to answer it with. */
export function decodeFinalPayload(payload: Uint8Array): ({ kind: 'final' } & FinalPayload) | InvalidPayload {
  const records = readRecords(payload, isReserved);
  if ('kind' in records) return records;
  const { shortChannelId: _unused, ...final } = records;
  return { kind: 'final', ...final };
}
