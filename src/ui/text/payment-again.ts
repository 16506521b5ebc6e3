/** Paying the same recipient a second time, on purpose or by mistake. */
import { toMsat, toSatRoundedUp } from '../../values/amounts.ts';
import type { Activity, LightningReview, OfferReview, OnchainReview } from '../../wallet/app-api.ts';

/** What would reach the recipient of a Lightning payment again: their name or their offer. */
export function reusableRequestOf(payment: Activity): string | undefined {
  if (payment.kind !== 'lightning' || payment.direction !== 'sent') return undefined;
  if (payment.recipient?.includes('@')) return payment.recipient;
  return payment.offer?.toLowerCase().startsWith('lno') ? payment.offer : undefined;
}

/**
 * The wallet refuses an invoice that it is already paying. An offer, a name or an address can rightly be paid twice,
 * so there it can only point out a payment that looks the same. `text` is the request under review.
 */
export function pendingTwinOf(
  review: LightningReview | OfferReview | OnchainReview,
  text: string,
  recent: readonly Activity[],
): Activity | undefined {
  const isInText = (part?: string) => part !== undefined && text.toLowerCase().includes(part.toLowerCase());
  const onchainAmount = toMsat(toSatRoundedUp(review.amount));
  function hasSameRecipient(other: Activity): boolean {
    if (other.kind !== 'lightning') {
      // A link that was paid on chain still holds an unpaid invoice.
      return review.kind === 'onchain' ? other.address === review.address : isInText(other.address);
    }
    if (review.recipient) return other.recipient === review.recipient;
    if (other.offer) return isInText(other.offer);
    return review.kind === 'lightning' && other.payee === review.payee;
  }
  return recent.find(
    (other) =>
      other.status === 'pending' &&
      other.direction === 'sent' &&
      other.amount === (other.kind === 'lightning' ? review.amount : onchainAmount) &&
      hasSameRecipient(other),
  );
}
