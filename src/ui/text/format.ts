import { type Msat, type Sat, toSat } from '../../values/amounts.ts';

const wholeNumber = new Intl.NumberFormat();
const threeDecimals = new Intl.NumberFormat(undefined, { maximumFractionDigits: 3 });
const shortTime = new Intl.DateTimeFormat(undefined, { dateStyle: 'medium', timeStyle: 'short' });
const clockTime = new Intl.DateTimeFormat(undefined, { timeStyle: 'short' });
const shortDate = new Intl.DateTimeFormat(undefined, { month: 'short', day: 'numeric' });

export const formatNumber = (value: bigint | number): string => wholeNumber.format(value);

/** The space does not break, so a unit never strays from its number. */
export const formatSats = (amount: Sat): string => `${formatNumber(amount)}\u00a0sat`;

/** Rounded down to a whole sat, for balances and lists. */
export const formatRounded = (amount: Msat): string => formatSats(toSat(amount));

/** With any fraction of a sat, for fees and receipts. */
export const formatExact = (amount: Msat): string =>
  `${threeDecimals.format(`${amount}e-3` as Intl.StringNumericLiteral)}\u00a0sat`;

export const formatDateTime = (time: number): string => shortTime.format(time);

/** The time of day for today, and the date for any other day. */
export function formatWhen(time: number): string {
  const isToday = new Date(time).toDateString() === new Date().toDateString();
  return (isToday ? clockTime : shortDate).format(time);
}

/** Bitcoin aims at a block every ten minutes. */
const BLOCK_MINUTES = 10;

export const counted = (count: number, unit: string): string =>
  `${formatNumber(count)}\u00a0${unit}${count === 1 ? '' : 's'}`;

/** Roughly how long that many blocks take, in the largest unit that still says something. */
export function formatBlockTime(blocks: number): string {
  const minutes = blocks * BLOCK_MINUTES;
  if (minutes < 60) return counted(minutes, 'minute');
  const hours = Math.round(minutes / 60);
  return hours < 24 ? counted(hours, 'hour') : counted(Math.round(hours / 24), 'day');
}

/** The time of day, or the date, at which that many blocks should have passed. */
export const formatBlockDate = (blocks: number): string => formatWhen(Date.now() + blocks * BLOCK_MINUTES * 60_000);

/** Both ends of a long identifier, which is what people compare. */
export const abbreviate = (id: string): string => (id.length > 24 ? `${id.slice(0, 8)}…${id.slice(-6)}` : id);
