/** Checks what the payer chose against what the request allows. */
import { MAX_MONEY, type Msat, toMsat } from '../values/amounts.ts';
import { fromUtf8, toUtf8 } from '../values/bytes.ts';
import { LeydenError } from '../values/errors.ts';

export interface AmountRange {
  readonly minAmount: Msat;
  readonly maxAmount: Msat;
}

export function inSats(amount: Msat): string {
  const fraction = String(amount % 1000n)
    .padStart(3, '0')
    .replace(/0+$/, '');
  return `${(amount / 1000n).toLocaleString('en')}${fraction && `.${fraction}`} sat`;
}

/** The request's amount or the payer's, which may not disagree. */
export function agreedAmount<Chosen extends Msat | 'all'>(asked?: Msat, chosen?: Chosen): Msat | Chosen | undefined {
  if (asked !== undefined && chosen !== undefined && chosen !== asked) {
    throw new LeydenError('invalidAmount', 'This request names its own amount, which cannot be changed.');
  }
  if (
    chosen !== undefined &&
    chosen !== 'all' &&
    !(typeof chosen === 'bigint' && chosen > 0n && chosen <= toMsat(MAX_MONEY))
  ) {
    throw new LeydenError('invalidAmount', 'An amount is more than zero, and at most 21 million bitcoin.');
  }
  return asked ?? chosen;
}

export function lightningAmount(asked?: Msat, chosen?: Msat | 'all'): Msat | undefined {
  const amount = agreedAmount(asked, chosen);
  if (amount !== 'all') return amount;
  throw new LeydenError('invalidAmount', 'Only on-chain coins can be sent all at once. Enter an amount.');
}

/** `undefined` if there is a choice, and it has not been made. */
export function amountWithin({ minAmount, maxAmount }: AmountRange, chosen?: Msat | 'all'): Msat | undefined {
  const amount = lightningAmount(minAmount === maxAmount ? minAmount : undefined, chosen);
  if (amount === undefined || (amount >= minAmount && amount <= maxAmount)) return amount;
  throw new LeydenError('invalidAmount', `Choose an amount from ${inSats(minAmount)} to ${inSats(maxAmount)}.`);
}

/** A note is never dropped or shortened unseen: it may be how the recipient knows who paid. */
export function checkedNote(note: string | undefined, maxLength: number | undefined): string | undefined {
  if (!note) return undefined;
  if (maxLength === undefined) throw new LeydenError('invalidArgument', 'This recipient takes no note. Leave it out.');
  if ([...note].length > maxLength) {
    throw new LeydenError('invalidArgument', `The note can have at most ${maxLength} characters. Shorten it.`);
  }
  // Half of a surrogate pair, as left by a cut emoji, cannot be written in a URL.
  return toUtf8(fromUtf8(note));
}

/** The part of `range` that the channels can take. Throws `insufficientFunds` if there is none. */
export function receivablePart({ minAmount, maxAmount }: AmountRange, receivable: Msat): AmountRange {
  if (receivable >= minAmount) return { minAmount, maxAmount: maxAmount < receivable ? maxAmount : receivable };
  throw new LeydenError(
    'insufficientFunds',
    `This needs room to receive ${inSats(minAmount)}, and your channels can take ${inSats(receivable)} now. Spend from a channel or get a larger one, then try again.`,
  );
}
