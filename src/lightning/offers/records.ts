/** TLV records as they were written. Each message repeats the one before it byte for byte, understood or not. */
import { type Codec, encode, repeated, rest, sized, struct } from '../../wire/codec.ts';
import { malformed, Reader } from '../../wire/cursor.ts';
import { bigLength, bigSize, readTlvRecords, type TlvRecord } from '../../wire/tlv.ts';

/** In ascending order of type. */
export type Records = readonly TlvRecord[];

/** TLV types, both ends included. */
export type Ranges = readonly (readonly [first: number, last: number])[];

export const OFFER_RANGES: Ranges = [
  [1, 79],
  [1_000_000_000, 1_999_999_999],
];
export const REQUEST_RANGES: Ranges = [
  [0, 159],
  [1_000_000_000, 2_999_999_999],
];
export const SIGNATURES: Ranges = [[240, 1000]];

const inRanges = ({ type }: TlvRecord, ranges: Ranges): boolean =>
  ranges.some(([first, last]) => type >= first && type <= last);

export const within = (records: Records, ranges: Ranges): Records => records.filter((one) => inRanges(one, ranges));
export const without = (records: Records, ranges: Ranges): Records => records.filter((one) => !inRanges(one, ranges));

/** Throws `malformed` if a record lies outside `ranges`. */
export function checkRanges(records: Records, ranges: Ranges): void {
  const [stray] = without(records, ranges);
  if (stray) throw malformed(`TLV type ${stray.type} does not belong in it.`);
}

const recordList = repeated(struct({ type: bigSize, value: sized(bigLength, rest) }));

export const splitRecords = (bytes: Uint8Array): Records => [...readTlvRecords(new Reader(bytes))];
export const joinRecords = (records: Records): Uint8Array => encode(recordList, records);

/** `records` with `fields` added in their places. None of the fields may be there already. */
export const withFields = <Fields>(records: Records, stream: Codec<Fields>, fields: NoInfer<Fields>): Records =>
  [...records, ...splitRecords(encode(stream, fields))].sort((a, b) => (a.type < b.type ? -1 : 1));
