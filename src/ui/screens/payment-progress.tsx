import { useEffect } from 'react';
import { Link } from '../components/link.tsx';
import { MineButton } from '../components/mine-button.tsx';
import { Notice } from '../components/notice.tsx';
import { Outcome } from '../components/outcome.tsx';
import { Screen } from '../components/screen.tsx';
import { SuccessAction } from '../components/success-action.tsx';
import { followPayment } from '../state/followed-payment.ts';
import { useActivityItem } from '../state/wallet.ts';
import { adviceOn, titleOf } from '../text/activity-words.ts';
import { formatExact } from '../text/format.ts';

/** Follows a payment from the moment that it is stored. */
export function PaymentProgress({ id }: { id: string }) {
  const { value: payment, loaded, problem } = useActivityItem(id);
  const isSettled = payment !== undefined && payment.status !== 'pending';
  // Whoever leaves having seen how it ended needs no reminder on the home screen.
  useEffect(() => (isSettled ? () => followPayment(undefined) : undefined), [isSettled]);

  if (!payment) {
    return (
      <Screen title="Send">
        <Notice tone="problem">{loaded && (problem ?? 'This wallet has no such payment.')}</Notice>
      </Screen>
    );
  }
  const { kind, status, amount, fee } = payment;
  return (
    <Screen title="Send">
      <Outcome status={status} title={titleOf(payment)} amount={formatExact(amount)} data-testid="payment-status">
        {adviceOn(payment) ?? (fee > 0n ? `The fee was ${formatExact(fee)}.` : 'There was no fee.')}
      </Outcome>
      <SuccessAction payment={payment} />
      <div className="stack tight">
        {kind !== 'lightning' && status === 'pending' && <MineButton />}
        <Link to="/" className={`button ${isSettled ? 'primary' : 'secondary'}`}>
          Done
        </Link>
        <Link to={`/activity/${id}`} className="button quiet">
          Details
        </Link>
      </div>
    </Screen>
  );
}
