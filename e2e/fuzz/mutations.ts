/** Ways to damage a valid input that leave enough of its structure for a parser to get deep into it. */
import { publicKey } from '../../src/crypto/index.ts';
import { joinRecords, splitRecords } from '../../src/lightning/offers/records.ts';
import { concatBytes, EMPTY } from '../../src/values/bytes.ts';
import { hasCode } from '../../src/values/errors.ts';
import type { Dice } from './dice.ts';

export const filled = (byte: number, length = 32) => new Uint8Array(length).fill(byte);

const EDGE_BYTES = [0, 1, 2, 3, 0x7f, 0x80, 0xc0, 0xfc, 0xfd, 0xfe, 0xff];
const FIELD_LENGTHS = [0, 1, 2, 3, 4, 6, 8, 9, 32, 33, 64];

/** A value for a field of this length: an extreme, a real key, or noise. */
export function fieldBytes(dice: Dice, length = dice.pick(FIELD_LENGTHS)): Uint8Array {
  if (length === 33 && !dice.oneIn(8)) return publicKey(filled(1 + dice.below(4)));
  if (dice.oneIn(3)) return dice.bytes(length);
  const bytes = filled(dice.pick([0, 0, 0xff]), length);
  if (dice.oneIn(2)) bytes[dice.pick([0, length - 1])] = dice.pick(EDGE_BYTES);
  return bytes;
}

function changeBytes(dice: Dice, bytes: Uint8Array): Uint8Array {
  const at = dice.below(bytes.length + 1);
  const span = dice.pick([1, 1, 2, 4, 8, 33]);
  const splice = (removed: number, added: Uint8Array) =>
    concatBytes(bytes.subarray(0, at), added, bytes.subarray(at + removed));
  return dice.pick([
    () => splice(1, Uint8Array.of(bytes[at] ^ (1 << dice.below(8)))),
    () => splice(1, Uint8Array.of(dice.pick(EDGE_BYTES))),
    () => splice(span, fieldBytes(dice, span)),
    () => splice(span, fieldBytes(dice, span)),
    () => splice(span, EMPTY),
    () => splice(0, bytes.subarray(dice.below(bytes.length)).subarray(0, span)),
    () => bytes.slice(0, at),
  ])();
}

export const mutateBytes = (dice: Dice, bytes: Uint8Array) => dice.repeatedly(bytes, (now) => changeBytes(dice, now));

/** Drops, repeats, moves or changes one item. */
export function changeList<T>(dice: Dice, items: readonly T[], change: (item: T) => T): T[] {
  if (items.length === 0) return [];
  const at = dice.below(items.length);
  if (!dice.oneIn(3)) return items.with(at, change(items[at]));
  const others = dice.oneIn(2) ? items : items.toSpliced(at, 1);
  return dice.oneIn(2) ? items.toSpliced(at, 1) : others.toSpliced(dice.below(items.length), 0, items[at]);
}

export function recordsIn(bytes: Uint8Array) {
  try {
    return splitRecords(bytes);
  } catch (error) {
    if (!hasCode(error, 'malformed')) throw error;
    return undefined;
  }
}

const EDGE_TYPES = [0, 79, 80, 159, 160, 239, 240, 253, 1000, 65_536, 65_537, 1e9, 2e9, 3e9, 2n ** 64n - 1n];

/** Changes one record at any depth and mends the lengths around it. A stream may follow a variant's tag byte. */
function changeTlv(dice: Dice, bytes: Uint8Array): Uint8Array {
  const start = recordsIn(bytes) ? 0 : 1;
  const records = recordsIn(bytes.subarray(start));
  if (!records || dice.oneIn(10)) return changeBytes(dice, bytes);
  const near = Number(dice.pick(records)?.type ?? 0n) % 256;
  const type = BigInt(dice.oneIn(4) ? dice.pick(EDGE_TYPES) : Math.abs(near + dice.below(13) - 6));
  const changed =
    records.length === 0 || dice.oneIn(4)
      ? [...records.filter((record) => record.type !== type), { type, value: fieldBytes(dice) }].sort((a, b) =>
          Number(a.type - b.type),
        )
      : changeList(dice, records, ({ type, value }) => ({
          type,
          value: dice.oneIn(3) ? fieldBytes(dice, dice.oneIn(3) ? undefined : value.length) : changeTlv(dice, value),
        }));
  return concatBytes(bytes.subarray(0, start), joinRecords(changed));
}

export const mutateTlv = (dice: Dice, bytes: Uint8Array) => dice.repeatedly(bytes, (now) => changeTlv(dice, now));

const TOKENS = [
  ...'019aqlQ@:/?&=%+-.,#[]<>"\'*_\\ \t\n\0…₿⚡İſＡ\u200b\u202e\ud800',
  ...'%40 %2b %ff %00 .. &amp; req- amount= lno= lightning= lightning: bitcoin: lnurl1 :// __proto__ xn--'.split(' '),
];
/** Just under the most that may be pasted. */
const LONG_TEXT = 60_000;

function changeText(dice: Dice, text: string): string {
  const at = dice.pick([0, text.length, dice.below(text.length), dice.below(text.length), dice.below(20)]);
  const token = dice.pick(TOKENS);
  const splice = (removed: number, added: string) => text.slice(0, at) + added + text.slice(at + removed);
  // A long run of one thing is what makes a regular expression backtrack.
  if (dice.oneIn(40)) return splice(0, token.repeat(LONG_TEXT / Buffer.byteLength(token)));
  return dice.pick([
    () => splice(0, token),
    () => splice(1, token),
    () => splice(1 + dice.below(8), ''),
    () => splice(0, text.slice(dice.below(text.length))),
    () => text.toUpperCase(),
  ])();
}

export const mutateText = (dice: Dice, text: string) => dice.repeatedly(text, (now) => changeText(dice, now));

const EDGE_JSON = [null, true, '', '0', -1, 0, 0.5, 2 ** 24, 2 ** 32, 2 ** 53, 1e308, [], [null], {}, { toString: 1 }];

function changeJson(dice: Dice, value: unknown): unknown {
  if (dice.oneIn(5)) return dice.pick(EDGE_JSON);
  if (Array.isArray(value)) return changeList(dice, value, (item) => changeJson(dice, item));
  if (typeof value === 'object' && value !== null) {
    return Object.fromEntries(changeList(dice, Object.entries(value), ([key, item]) => [key, changeJson(dice, item)]));
  }
  if (typeof value !== 'string') return dice.pick(EDGE_JSON);
  const isHex = /^([0-9a-f]{2})+$/.test(value) && !dice.oneIn(4);
  return isHex ? Buffer.from(changeBytes(dice, Buffer.from(value, 'hex'))).toString('hex') : changeText(dice, value);
}

export const mutateJson = (dice: Dice, value: unknown) => dice.repeatedly(value, (now) => changeJson(dice, now));
