/** bLIP 50, "Common Schemas". Amounts become bigints; all else stays as it is written, so that it can be sent back. */
import * as v from 'valibot';
import { msat, sat } from '../../values/amounts.ts';
import { parseDatetime } from '../../values/datetime.ts';
import { type ShortChannelId, shortChannelId } from '../../values/ids.ts';

export const MAX_U64 = 2n ** 64n - 1n;

const upTo = (max: number) => v.pipe(v.number(), v.integer(), v.minValue(0), v.maxValue(max));
export const uint16 = upTo(0xffff);
export const uint32 = upTo(0xffff_ffff);

const amount = <Amount>(inUnit: (value: bigint) => Amount) =>
  v.pipe(
    v.string(),
    v.check((digits) => /^\d{1,20}$/.test(digits) && BigInt(digits) <= MAX_U64),
    v.transform((digits) => inUnit(BigInt(digits))),
  );
export const msatAmount = amount(msat);
export const satAmount = amount(sat);

export const datetime = v.pipe(
  v.string(),
  v.check((text) => !Number.isNaN(parseDatetime(text))),
);

/** Reads the form `539268x845x1`. */
export function parseShortChannelId(text: string): ShortChannelId | undefined {
  const [height, index, output] = /^(\d{1,8})x(\d{1,8})x(\d{1,5})$/.exec(text)?.slice(1).map(Number) ?? [];
  if (height === undefined || index === undefined || output === undefined) return undefined;
  return height < 2 ** 24 && index < 2 ** 24 && output < 2 ** 16 ? shortChannelId(height, index, output) : undefined;
}

export const scid = v.pipe(
  v.string(),
  v.check((text) => parseShortChannelId(text) !== undefined),
);
