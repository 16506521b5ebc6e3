import { useState } from 'react';
import type { Msat } from '../../values/amounts.ts';
import type { ClaimReview } from '../../wallet/app-api.ts';
import { ConfirmButtons } from '../components/confirm-buttons.tsx';
import { Detail, Details } from '../components/details.tsx';
import { Link } from '../components/link.tsx';
import { LocalAmount } from '../components/local-amount.tsx';
import { Outcome } from '../components/outcome.tsx';
import { Screen } from '../components/screen.tsx';
import { t } from '../languages/words.ts';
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
    <Screen title={t.send.review.title}>
      <div className="summary">
        <p className="soft">{t.send.claim[source]}</p>
        <p className="figure">{formatExact(amount)}</p>
        <LocalAmount amount={amount} />
      </div>
      <Details>
        <Detail name={t.send.claim.from}>{domain}</Detail>
        <Detail name={t.send.review.for}>{descriptionOf(review)}</Detail>
        <Detail name={t.common.fee}>{t.send.claim.noFee}</Detail>
      </Details>
      <ConfirmButtons
        action={claim}
        edit={minAmount < maxAmount ? t.send.claim.changeAmount : t.send.review.notNow}
        onEdit={onEdit}
      >
        {t.send.claim.confirm(formatExact(amount))}
      </ConfirmButtons>
    </Screen>
  );
}

function AwaitedClaim({ id, amount }: { id: string; amount: Msat }) {
  const { value: payment } = useActivityItem(id);
  const hasArrived = payment?.status === 'succeeded';
  return (
    <Screen title={t.send.claim.title}>
      <Outcome
        status={hasArrived ? 'succeeded' : 'pending'}
        title={hasArrived ? t.send.claim.received : t.send.claim.waiting}
        amount={formatExact(payment?.amount ?? amount)}
        data-testid="payment-status"
      >
        {!hasArrived && t.send.claim.keepOpen}
      </Outcome>
      <Link to="/" className={`button ${hasArrived ? 'primary' : 'secondary'}`}>
        {t.common.done}
      </Link>
    </Screen>
  );
}
