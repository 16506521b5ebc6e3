import { type Msat, type Sat, toSat } from '../../values/amounts.ts';
import { language, locale } from '../languages/words.ts';

/** A formatter is slow to make, so it is kept until the locale changes. */
function forLocale<Formatter>(make: () => Formatter): () => Formatter {
  let kept: { locale?: string; formatter: Formatter } | undefined;
  return () => {
    if (!kept || kept.locale !== locale) kept = { locale, formatter: make() };
    return kept.formatter;
  };
}

const numbers = (options?: Intl.NumberFormatOptions) => forLocale(() => new Intl.NumberFormat(locale, options));
const dates = (options: Intl.DateTimeFormatOptions) => forLocale(() => new Intl.DateTimeFormat(locale, options));

const wholeNumber = numbers();
const threeDecimals = numbers({ maximumFractionDigits: 3 });
const percent = numbers({ style: 'percent' });
const shortTime = dates({ dateStyle: 'medium', timeStyle: 'short' });
const clockTime = dates({ timeStyle: 'short' });
const shortDate = dates({ month: 'short', day: 'numeric' });
const dayAndHour = dates({ month: 'short', day: 'numeric', hour: 'numeric', minute: '2-digit' });
const wholeDate = dates({ dateStyle: 'medium' });

export const formatNumber = (value: bigint | number): string => wholeNumber().format(value);

/** The space does not break, so a unit never strays from its number. */
export const formatSats = (amount: Sat): string => `${formatNumber(amount)}\u00a0sat`;

/** Rounded down to a whole sat, for balances and lists. */
export const formatRounded = (amount: Msat): string => formatSats(toSat(amount));

/** With any fraction of a sat, for fees and receipts. */
export const formatExact = (amount: Msat): string =>
  `${threeDecimals().format(`${amount}e-3` as Intl.StringNumericLiteral)}\u00a0sat`;

export const formatDateTime = (time: number): string => shortTime().format(time);

export const formatDate = (time: number): string => wholeDate().format(time);

/** Rounded down. The minutes are written all the same, since some locales give a bare hour no unit. */
export const formatDayAndHour = (time: number): string =>
  dayAndHour().format(new Date(time).setMinutes(0)).replaceAll(' ', '\u00a0');

/** `share` is between 0 and 1. */
export const formatPercent = (share: number): string => percent().format(share);

/** The time of day for today, and the date for any other day. */
export function formatWhen(time: number): string {
  const isToday = new Date(time).toDateString() === new Date().toDateString();
  return (isToday ? clockTime : shortDate)().format(time);
}

/** Bitcoin aims at a block every ten minutes. */
const BLOCK_MINUTES = 10;

/** Such as "3 days". It has words, so it follows the language where that is not the locale's. */
export const formatSpan = (count: number, unit: 'second' | 'minute' | 'hour' | 'day'): string =>
  count.toLocaleString(language, { style: 'unit', unit, unitDisplay: 'long' }).replace(' ', '\u00a0');

/** Roughly how long that many blocks take, in the largest unit that still says something. */
export function formatBlockTime(blocks: number): string {
  const minutes = blocks * BLOCK_MINUTES;
  if (minutes < 60) return formatSpan(minutes, 'minute');
  const hours = Math.round(minutes / 60);
  return hours < 24 ? formatSpan(hours, 'hour') : formatSpan(Math.round(hours / 24), 'day');
}

/** The time of day, or the date, at which that many blocks should have passed. */
export const formatBlockDate = (blocks: number): string => formatWhen(Date.now() + blocks * BLOCK_MINUTES * 60_000);

/** Both ends of a long identifier, which is what people compare. */
export const abbreviate = (id: string): string => (id.length > 24 ? `${id.slice(0, 8)}…${id.slice(-6)}` : id);
