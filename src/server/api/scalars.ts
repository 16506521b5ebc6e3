/** The single values of the API's JSON. Millisatoshis are decimal strings, and bytes are hex. */
import * as v from 'valibot';
import { type FeeratePerKw, MAX_MONEY, type Msat, msat, type Sat, sat, toMsat } from '../../values/amounts.ts';
import { fromHex, toHex } from '../../values/bytes.ts';
import {
  type ChannelId,
  formatShortChannelId,
  type NodeId,
  type OfferId,
  type PaymentHash,
  type PaymentId,
  type ShortChannelId,
  shortChannelId as shortChannelIdAt,
  type Txid,
} from '../../values/ids.ts';
import { type Field, inUnit, scalar } from './fields.ts';

/** No Lightning message, and so nothing that has to fit into one, is longer. */
const MAX_TEXT = 65_535;
/** Weight units in a virtual byte, over the 1,000 that a `FeeratePerKw` is for. */
const PER_KW_IN_SAT_PER_VBYTE = 250;

const same = <T>(value: T): T => value;

const matching = <Value>(pattern: RegExp, convert: (text: string) => Value) =>
  v.pipe(v.string(), v.maxLength(MAX_TEXT), v.regex(pattern), v.transform(convert));

const wholeNumber = (least: number, most: number) =>
  v.pipe(v.number(), v.integer(), v.minValue(least), v.maxValue(most));

export const text = scalar(
  'text',
  `text of at most ${MAX_TEXT} characters`,
  v.pipe(v.string(), v.maxLength(MAX_TEXT)),
  same,
);

export const boolean = scalar('boolean', 'true or false', v.boolean(), same);

export const between = (least: number, most: number): Field<number, number, ''> =>
  scalar('integer', `a whole number from ${least} to ${most}`, wholeNumber(least, most), same);

export const integer = between(0, Number.MAX_SAFE_INTEGER);

/** Up to the end of the year 9999. The lower bound catches a time that was given in seconds. */
export const time = scalar('time', 'milliseconds since 1970', wholeNumber(1e12, 253_402_300_799_999), same);

export const oneOf = <const Name extends string>(...names: Name[]): Field<Name, Name, ''> =>
  scalar(names.map((name) => `\`${name}\``).join(', '), `one of ${names.join(', ')}`, v.picklist(names), same);

export const bigInteger = scalar<bigint, string>(
  'decimal',
  'digits in a string',
  matching(/^\d{1,39}$/, BigInt),
  String,
);

export const millisatoshis = inUnit(
  'Msat',
  scalar<Msat, string>(
    'decimal',
    'millisatoshis as digits in a string, such as "1000", and at most 21 million bitcoin',
    v.pipe(
      matching(/^\d{1,19}$/, (digits) => msat(BigInt(digits))),
      v.check((amount) => amount <= toMsat(MAX_MONEY)),
    ),
    String,
  ),
);

export const satoshis = inUnit(
  'Sats',
  scalar<Sat, number>(
    'integer',
    'a whole number of satoshis, and at most 21 million bitcoin',
    v.pipe(
      wholeNumber(0, Number(MAX_MONEY)),
      v.transform((amount) => sat(amount)),
    ),
    Number,
  ),
);

export const feerate = inUnit(
  'SatPerVbyte',
  scalar<FeeratePerKw, number>(
    'number',
    'a number from 1 to 10000',
    v.pipe(
      v.number(),
      v.minValue(1),
      v.maxValue(10_000),
      v.transform((rate) => Math.ceil(rate * PER_KW_IN_SAT_PER_VBYTE)),
    ),
    (rate) => rate / PER_KW_IN_SAT_PER_VBYTE,
  ),
);

export const bytes = scalar<Uint8Array, string>('hex', 'bytes in hex', matching(/^([0-9a-f]{2})*$/i, fromHex), toHex);

export const bytes32 = scalar<Uint8Array, string>('hex', '64 hex digits', matching(/^[0-9a-f]{64}$/i, fromHex), toHex);

const hexId = <Id extends string>(pattern = /^[0-9a-f]{64}$/i, expected = '64 hex digits') =>
  scalar<Id, string>(
    'hex',
    expected,
    matching(pattern, (hex) => hex.toLowerCase() as Id),
    same,
  );

export const nodeId = hexId<NodeId>(/^0[23][0-9a-f]{64}$/i, '66 hex digits, beginning with 02 or 03');
export const channelId = hexId<ChannelId>();
export const paymentId = hexId<PaymentId>();
export const paymentHash = hexId<PaymentHash>();
export const offerId = hexId<OfferId>();
export const txid = hexId<Txid>();

export const shortChannelId = scalar<ShortChannelId, string>(
  'text',
  'a short channel id, such as "539268x845x1"',
  v.pipe(
    matching(/^\d{1,8}x\d{1,8}x\d{1,5}$/, (id) => id.split('x').map(Number) as [number, number, number]),
    v.check(([height, txIndex, outputIndex]) => height < 2 ** 24 && txIndex < 2 ** 24 && outputIndex < 2 ** 16),
    v.transform((place) => shortChannelIdAt(...place)),
  ),
  formatShortChannelId,
);
