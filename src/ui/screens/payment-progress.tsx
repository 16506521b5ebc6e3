import { useEffect } from 'react';
import { toHex } from '../../values/bytes.ts';
import type { Activity } from '../../wallet/app-api.ts';
import { Button, ignoreRepeat } from '../components/button.tsx';
import { Detail, Details, IdDetail } from '../components/details.tsx';
import { Link } from '../components/link.tsx';
import { Loading } from '../components/loading.tsx';
import { MineButton } from '../components/mine-button.tsx';
import { Notice } from '../components/notice.tsx';
import { Outcome } from '../components/outcome.tsx';
import { Screen } from '../components/screen.tsx';
import { SuccessAction } from '../components/success-action.tsx';
import { t } from '../languages/words.ts';
import { followPayment } from '../state/followed-payment.ts';
import { useHasPassed } from '../state/has-passed.ts';
import { navigate } from '../state/router.ts';
import { useActivityItem } from '../state/wallet.ts';
import { adviceOn, descriptionOf, titleOf } from '../text/activity-words.ts';
import { formatExact } from '../text/format.ts';
import { reusableRequestOf } from '../text/payment-again.ts';

/** Most Lightning payments take a second or two. */
const SLOW_MS = 15_000;

/** Follows a payment from the moment that it is stored. */
export function PaymentProgress({ id }: { id: string }) {
  const { value: payment, loaded, problem } = useActivityItem(id);
  const isSettled = payment !== undefined && payment.status !== 'pending';
  // Whoever leaves having seen how it ended needs no reminder on the home screen.
  useEffect(() => (isSettled ? () => followPayment(undefined) : undefined), [isSettled]);
  const isSlow = useHasPassed(payment?.kind === 'lightning' && !isSettled ? payment.createdAt + SLOW_MS : undefined);

  if (!payment) {
    return (
      <Screen title={t.send.title}>
        {loaded ? <Notice tone="problem">{problem ?? t.send.progress.unknown}</Notice> : <Loading />}
      </Screen>
    );
  }
  const { kind, status, amount } = payment;
  const reusable = reusableRequestOf(payment);
  const retry =
    status === 'failed' && payment.kind === 'lightning' && (payment.offer ? reusable : (reusable ?? payment.invoice));
  return (
    <Screen title={t.send.title}>
      <Outcome status={status} title={titleOf(payment)} amount={formatExact(amount)} data-testid="payment-status">
        {stageOf(payment)}
      </Outcome>
      <Notice tone="caution">{isSlow && t.send.progress.slow}</Notice>
      <Notice tone="caution">
        {status === 'failed' && t.send.progress[kind === 'lightning' ? 'afterFailure' : 'afterOnchainFailure']}
      </Notice>
      <SuccessAction payment={payment} />
      <Receipt payment={payment} />
      <div className="stack tight" onClickCapture={ignoreRepeat}>
        {kind !== 'lightning' && status === 'pending' && <MineButton />}
        {retry && (
          <Button look="primary" onClick={() => navigate('/send', { handed: retry })} data-testid="send-again">
            {t.common.tryAgain}
          </Button>
        )}
        <Link to="/" className={`button ${isSettled && !retry ? 'primary' : 'secondary'}`}>
          {t.common.done}
        </Link>
        <div className="side-by-side">
          <Link to={`/activity/${id}`} className="button quiet">
            {t.common.details}
          </Link>
          {reusable && status === 'succeeded' && (
            <Button look="quiet" onClick={() => navigate('/settings/contacts', { handed: reusable })}>
              {t.send.contacts.saveAs}
            </Button>
          )}
        </div>
      </div>
    </Screen>
  );
}

function stageOf(payment: Activity): string {
  const words = t.send.progress;
  const awaitsInvoice = payment.kind === 'lightning' && payment.status === 'pending' && !payment.paymentHash;
  if (awaitsInvoice && reusableRequestOf(payment)) return words.askingRecipient;
  return adviceOn(payment) ?? (payment.fee > 0n ? words.feeWas(formatExact(payment.fee)) : words.noFee);
}

function Receipt({ payment }: { payment: Activity }) {
  if (payment.kind !== 'lightning' || !payment.preimage) return null;
  return (
    <section className="stack tight" aria-label={t.send.progress.receipt} data-testid="send-receipt">
      <Details>
        <Detail name={t.send.review.to}>{descriptionOf({ description: payment.recipient })}</Detail>
        <Detail name={t.send.review.for}>{descriptionOf(payment)}</Detail>
        <IdDetail name={t.send.progress.proof} id={toHex(payment.preimage)} />
      </Details>
      <p className="hint centred">{t.send.progress.proofHint}</p>
    </section>
  );
}
