import { useState } from 'react';
import type { Msat } from '../../values/amounts.ts';
import type { ClaimReview } from '../../wallet/app-api.ts';
import { ConfirmButtons } from '../components/confirm-buttons.tsx';
import { Detail, Details } from '../components/details.tsx';
import { Link } from '../components/link.tsx';
import { Outcome } from '../components/outcome.tsx';
import { Screen } from '../components/screen.tsx';
import { useAction } from '../state/use-action.ts';
import { useActivityItem } from '../state/wallet.ts';
import { api } from '../state/worker.ts';
import { descriptionOf } from '../text/activity-words.ts';
import { formatExact } from '../text/format.ts';

/** A refund or a withdrawal: it comes in through the send box, but the money flows to this wallet. */
export function ConfirmClaim({ review, onEdit }: { review: ClaimReview; onEdit(): void }) {
  const { amount, minAmount, maxAmount, source, domain } = review;
  const [paymentId, setPaymentId] = useState<string>();
  const claim = useAction(async () => setPaymentId((await api.send(review.id)).id));
  if (paymentId) return <AwaitedClaim id={paymentId} amount={amount} />;
  return (
    <Screen title="Review">
      <div className="summary">
        <p className="soft">{source === 'refund' ? 'Claim a refund' : 'Withdraw to this wallet'}</p>
        <p className="figure">{formatExact(amount)}</p>
      </div>
      <Details>
        <Detail name="From">{domain}</Detail>
        <Detail name="For">{descriptionOf(review)}</Detail>
        <Detail name="Fee">None for you</Detail>
      </Details>
      <ConfirmButtons action={claim} edit={minAmount < maxAmount ? 'Change the amount' : 'Not now'} onEdit={onEdit}>
        Claim {formatExact(amount)}
      </ConfirmButtons>
    </Screen>
  );
}

function AwaitedClaim({ id, amount }: { id: string; amount: Msat }) {
  const { value: payment } = useActivityItem(id);
  const hasArrived = payment?.status === 'succeeded';
  return (
    <Screen title="Claim">
      <Outcome
        status={hasArrived ? 'succeeded' : 'pending'}
        title={hasArrived ? 'Received' : 'Waiting to be paid'}
        amount={formatExact(payment?.amount ?? amount)}
        data-testid="payment-status"
      >
        {!hasArrived && 'Keep Leyden open. If the code was used before, or its maker is offline, nothing will arrive.'}
      </Outcome>
      <Link to="/" className={`button ${hasArrived ? 'primary' : 'secondary'}`}>
        Done
      </Link>
    </Screen>
  );
}
