/** What a request leaves to the person who acts on it. */
import type { Msat } from '../../values/amounts.ts';
import type { AmountNeeded, ClaimReview, Review } from '../../wallet/app-api.ts';
import { t } from '../languages/words.ts';
import { formatExact, formatNumber } from './format.ts';
import { Refusal } from './problem-text.ts';

export interface Choices {
  /** A payment whose amount must be typed. */
  readonly needed?: AmountNeeded;
  /** A withdrawal whose amount may be. */
  readonly withdrawal?: ClaimReview;
  readonly maxQuantity?: number;
  readonly maxNoteLength?: number;
}

/** A priced review no longer says that its amount was chosen, so that is kept from the review `before` it. */
export function choicesAfter(review: Review, before: Choices): Choices {
  if (review.kind === 'login') return {};
  if (review.kind === 'claim') return review.minAmount < review.maxAmount ? { withdrawal: review } : {};
  return {
    needed: review.kind === 'amountNeeded' ? review : before.needed,
    maxQuantity: review.maxQuantity,
    maxNoteLength: review.maxNoteLength,
  };
}

/** Follows the word "amount" in a sentence, and is empty if there are no limits. */
export function rangeOf({ minAmount, maxAmount }: { minAmount?: Msat; maxAmount?: Msat }): string {
  if (maxAmount === undefined) return minAmount === undefined ? '' : t.send.range.atLeast(formatExact(minAmount));
  if (minAmount === undefined) return t.send.range.upTo(formatExact(maxAmount));
  return t.send.range.between(formatExact(minAmount), formatExact(maxAmount));
}

/** Throws `invalidArgument` unless it is a whole number from one to `most`. */
export function readQuantity(typed: string, most: number): number {
  const digits = typed.normalize('NFKC').trim();
  const quantity = /^\d{1,15}$/.test(digits) ? Number(digits) : 0;
  if (quantity >= 1 && quantity <= most) return quantity;
  const limit = most < Number.MAX_SAFE_INTEGER ? formatNumber(most) : undefined;
  throw new Refusal('invalidArgument', t.send.badQuantity(limit));
}
