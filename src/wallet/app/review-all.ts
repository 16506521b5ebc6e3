import { feeLimitFor } from '../../lightning/payments/order.ts';
import { least, type Msat, msat, toMsat, toSat } from '../../values/amounts.ts';
import { hasCode, LeydenError } from '../../values/errors.ts';
import type { Review, ReviewOptions, Wallet } from '../api.ts';

const wholeSats = (amount: bigint): Msat => toMsat(toSat(msat(amount)));

/**
 * Reviews the most that can be sent. A Lightning fee depends on the amount, so it first prices an amount that leaves
 * room for the highest fee, and then gives the recipient what the route turns out not to need.
 */
export async function reviewAll(
  wallet: Pick<Wallet, 'review' | 'balances'>,
  text: string,
  options?: ReviewOptions,
): Promise<Review> {
  const needed = await wallet.review(text, options);
  if (needed.kind !== 'amountNeeded') return needed;
  if (needed.method === 'onchain') return wallet.review(text, { ...options, amount: 'all' });

  const { sendable } = wallet.balances();
  const { maxAmount = sendable } = needed;
  const safe = sendable > 0n ? wholeSats(sendable - feeLimitFor(sendable, undefined)) : sendable;
  if (safe <= 0n) {
    throw new LeydenError('insufficientFunds', 'Too little is left to set a fee aside. Type an amount instead.');
  }
  const cautious = await wallet.review(text, { ...options, amount: least(safe, maxAmount), method: 'lightning' });
  // An offer's routes are not known yet, so all of its fee limit stays set aside.
  if (cautious.kind !== 'lightning' || safe >= maxAmount) return cautious;

  const feeAtMost = (cautious.fee * sendable + safe - 1n) / safe;
  const amount = least(wholeSats(sendable - feeAtMost), maxAmount);
  if (amount <= safe) return cautious;
  try {
    return await wallet.review(text, { ...options, amount, maxFee: msat(sendable - amount), method: 'lightning' });
  } catch (error) {
    if (hasCode(error, 'noRoute') || hasCode(error, 'insufficientFunds')) return cautious;
    throw error;
  }
}
