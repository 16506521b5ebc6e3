import { MAX_MONEY, type Sat, sat } from '../../values/amounts.ts';
import type { Rate } from '../../wallet/app-api.ts';
import { locale as chosenLocale, t } from '../languages/words.ts';
import { isStale, satsFor } from './local-currency.ts';
import { Refusal } from './problem-text.ts';

/** A local currency comes with the rate at which it is read. */
export type Unit = 'sat' | 'BTC' | Rate;

/** What is in an amount field. */
export interface TypedAmount {
  readonly text: string;
  readonly unit: Unit;
}

export const BLANK_AMOUNT: TypedAmount = { text: '', unit: 'sat' };

const BTC_DECIMALS = 8;
/** Longer than any amount, however it is grouped. */
const MAX_LENGTH = 40;

/** Digits in threes with one kind of separator, or as India writes them: 1,00,000. */
const GROUPED = /^[1-9]\d{0,2}([., ])(?:(?:\d{3}\1)*|(?:\d{2}\1)*)\d{3}$/;

const refuse = (sentence: string) => new Refusal('invalidAmount', sentence);

function wholeNumber(text: string): bigint | undefined {
  return /^\d+$/.test(text) || GROUPED.test(text) ? BigInt(text.replace(/\D/g, '')) : undefined;
}

function satsIn(text: string): bigint {
  const amount = wholeNumber(text);
  if (amount !== undefined) return amount;
  throw refuse(t.money.refusals.notWhole(text));
}

/** Among the digits that are typed here. Arabic and Persian have another mark for digits of their own. */
export function decimalMarkOf(locale: string | undefined): ',' | '.' {
  return new Intl.NumberFormat(locale).format(0.5).includes(',') ? ',' : '.';
}

/** In hundred-millionths, which for bitcoin are sats. */
function decimalIn(text: string, unit: Unit, locale: string | undefined): bigint {
  const [, whole = text, mark = '', fraction = ''] = /^(.*)([.,])([\d ]*)$/.exec(text) ?? [];
  // Only "1,000" and its like can be read both ways, so only they are left to the locale.
  const markGroups = GROUPED.test(text) && (whole.includes(mark) || mark !== decimalMarkOf(locale));
  const [wholeText, decimals] = markGroups ? [text, ''] : [whole || '0', fraction.replaceAll(' ', '')];
  const coins = !markGroups && mark && whole.includes(mark) ? undefined : wholeNumber(wholeText);
  const { notBitcoin, notMoney, tooPrecise } = t.money.refusals;
  const isTooPrecise = /[1-9]/.test(decimals.slice(BTC_DECIMALS));
  if (unit !== 'BTC' && (coins === undefined || isTooPrecise)) throw refuse(notMoney(text));
  if (coins === undefined) throw refuse(notBitcoin(text));
  if (isTooPrecise) throw refuse(tooPrecise);
  return BigInt(`${coins}${decimals.slice(0, BTC_DECIMALS).padEnd(BTC_DECIMALS, '0')}`);
}

function amountIn(text: string, unit: Unit, locale: string | undefined): bigint {
  if (unit === 'sat') return satsIn(text);
  if (unit === 'BTC') return decimalIn(text, unit, locale);
  if (isStale(unit)) throw refuse(t.money.refusals.staleRate);
  return satsFor(decimalIn(text, unit, locale), unit);
}

/**
 * Reads an amount as people type it, with either decimal mark and any usual grouping.
 * Only a blank field is "no amount": whatever else cannot be read throws `invalidAmount`.
 */
export function readTypedAmount({ text: typed, unit }: TypedAmount, locale = chosenLocale): Sat | undefined {
  const text = typed
    .normalize('NFKC')
    .replace(/\p{Cf}/gu, '')
    .replace(/[\s'’]+/g, ' ')
    .trim();
  if (typed.trim() === '') return undefined;
  if (text.length > MAX_LENGTH || !/^[\d., ]+$/.test(text) || !/\d/.test(text)) {
    throw refuse(t.money.refusals.digitsOnly(unit === 'BTC' ? '0.001' : '1000'));
  }
  const amount = amountIn(text, unit, locale);
  if (amount === 0n) throw refuse(t.money.refusals.zero);
  if (amount > MAX_MONEY) throw refuse(t.money.refusals.tooMuch);
  return sat(amount);
}

/** Like `readTypedAmount`, where a blank field is a mistake too. */
export function requireTypedAmount(typed: TypedAmount): Sat {
  const amount = readTypedAmount(typed);
  if (amount === undefined) throw refuse(t.money.refusals.blank);
  return amount;
}
