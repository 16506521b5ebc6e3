import { MAX_MONEY, type Sat, sat } from '../../values/amounts.ts';
import { LeydenError } from '../../values/errors.ts';

/** What is in an amount field. */
export interface TypedAmount {
  readonly text: string;
  readonly unit: 'sat' | 'BTC';
}

export const BLANK_AMOUNT: TypedAmount = { text: '', unit: 'sat' };

const BTC_DECIMALS = 8;
/** Longer than any amount, however it is grouped. */
const MAX_LENGTH = 40;

/** Digits in threes with one kind of separator, or as India writes them: 1,00,000. */
const GROUPED = /^[1-9]\d{0,2}([., ])(?:(?:\d{3}\1)*|(?:\d{2}\1)*)\d{3}$/;

const refuse = (sentence: string) => new LeydenError('invalidAmount', sentence);

function wholeNumber(text: string): bigint | undefined {
  return /^\d+$/.test(text) || GROUPED.test(text) ? BigInt(text.replace(/\D/g, '')) : undefined;
}

function satsIn(text: string): bigint {
  const amount = wholeNumber(text);
  if (amount !== undefined) return amount;
  throw refuse(`“${text}” is not a whole number of sats. Leave out the fraction, or switch the unit to BTC.`);
}

function decimalMarkOf(locale: string | undefined): string | undefined {
  return new Intl.NumberFormat(locale).formatToParts(0.5).find((part) => part.type === 'decimal')?.value;
}

function bitcoinIn(text: string, locale: string | undefined): bigint {
  const [, whole = text, mark = '', fraction = ''] = /^(.*)([.,])([\d ]*)$/.exec(text) ?? [];
  // Only "1,000" and its like can be read both ways, so only they are left to the locale.
  const markGroups = GROUPED.test(text) && (whole.includes(mark) || mark !== decimalMarkOf(locale));
  const [wholeText, decimals] = markGroups ? [text, ''] : [whole || '0', fraction.replaceAll(' ', '')];
  const coins = !markGroups && mark && whole.includes(mark) ? undefined : wholeNumber(wholeText);
  if (coins === undefined) throw refuse(`“${text}” is not an amount of bitcoin. Write it like 0.001.`);
  if (/[1-9]/.test(decimals.slice(BTC_DECIMALS))) {
    throw refuse('Bitcoin has eight decimal places, and this amount has more. Round it to a whole sat.');
  }
  return BigInt(`${coins}${decimals.slice(0, BTC_DECIMALS).padEnd(BTC_DECIMALS, '0')}`);
}

/**
 * Reads an amount as people type it, with either decimal mark and any usual grouping.
 * Only a blank field is "no amount": whatever else cannot be read throws `invalidAmount`.
 */
export function readTypedAmount({ text: typed, unit }: TypedAmount, locale?: string): Sat | undefined {
  const text = typed
    .normalize('NFKC')
    .replace(/\p{Cf}/gu, '')
    .replace(/[\s'’]+/g, ' ')
    .trim();
  if (typed.trim() === '') return undefined;
  if (text.length > MAX_LENGTH || !/^[\d., ]+$/.test(text) || !/\d/.test(text)) {
    throw refuse(`Write the amount in digits only, like ${unit === 'sat' ? '1000' : '0.001'}.`);
  }
  const amount = unit === 'sat' ? satsIn(text) : bitcoinIn(text, locale);
  if (amount === 0n) throw refuse('The amount is zero. Enter at least 1 sat.');
  if (amount > MAX_MONEY) throw refuse('That is more bitcoin than will ever exist. Check the amount and its unit.');
  return sat(amount);
}

/** Like `readTypedAmount`, where a blank field is a mistake too. */
export function requireTypedAmount(typed: TypedAmount): Sat {
  const amount = readTypedAmount(typed);
  if (amount === undefined) throw refuse('Enter an amount.');
  return amount;
}
