import { lazy, Suspense, useState } from 'react';
import { msat } from '../../values/amounts.ts';
import type { LightningReview, OfferReview, OnchainReview } from '../../wallet/app-api.ts';
import { ConfirmButtons } from '../components/confirm-buttons.tsx';
import { Detail, Details, IdDetail } from '../components/details.tsx';
import { Link } from '../components/link.tsx';
import { Loading } from '../components/loading.tsx';
import { LocalAmount } from '../components/local-amount.tsx';
import { Notice } from '../components/notice.tsx';
import { ParticularsRows } from '../components/particulars.tsx';
import { Screen } from '../components/screen.tsx';
import { t } from '../languages/words.ts';
import { useContacts } from '../state/contacts.ts';
import { followPayment } from '../state/followed-payment.ts';
import { navigate } from '../state/router.ts';
import { useAction } from '../state/use-action.ts';
import { useLiveAnswer } from '../state/wallet.ts';
import { api } from '../state/worker.ts';
import { formatExact, formatNumber } from '../text/format.ts';
import { pendingTwinOf } from '../text/payment-again.ts';
import { troubleText } from '../text/problem-text.ts';

type PricedReview = LightningReview | OfferReview | OnchainReview;

const OnchainOptions = lazy(async () => ({
  default: (await import('../components/onchain-options.tsx')).OnchainOptions,
}));

/** A payment that is still pending is among the latest. */
const askLatest = () => api.activity({ limit: 30 });

interface Props {
  review: PricedReview;
  /** The request, as it was pasted. */
  text: string;
  onRevise(review: OnchainReview): void;
  onEdit(): void;
}

export function ConfirmPayment({ review, text, onRevise, onEdit }: Props) {
  const words = t.send.review;
  const [isRevising, setIsRevising] = useState(false);
  const latest = useLiveAnswer(askLatest).value?.items ?? [];
  const contact = useContacts().value?.find(({ request }) => request === text.trim());
  const send = useAction(async () => {
    const { id } = await api.send(review.id);
    followPayment(id);
    navigate(`/send/${id}`, { replace: true });
  });
  const twin = send.busy ? undefined : pendingTwinOf(review, text, latest);
  return (
    <Screen title={words.title}>
      <div className="summary">
        <p className="soft">{review.kind === 'onchain' ? words.onchain : words.lightning}</p>
        <p className="figure">{formatExact(review.amount)}</p>
        <LocalAmount amount={review.amount} />
      </div>
      {twin && (
        <Notice tone="caution">
          {words.twin}{' '}
          <Link to={`/activity/${twin.id}`} className="text-link">
            {words.seeTwin}
          </Link>
        </Notice>
      )}
      {review.kind === 'onchain' && review.lightningProblem && (
        <Notice tone="caution">
          {words.noLightning} {troubleText('route', review.lightningProblem)}
        </Notice>
      )}
      <Details>
        <Detail name={words.contact}>{contact?.name}</Detail>
        <ParticularsRows of={review} />
        {review.kind === 'offer' ? <OfferRows review={review} /> : <RoutedRows review={review} />}
      </Details>
      {review.kind === 'onchain' && (
        <Suspense fallback={<Loading />}>
          <OnchainOptions review={review} onChange={onRevise} onEditing={setIsRevising} />
        </Suspense>
      )}
      <ConfirmButtons isHeld={isRevising} action={send} edit={editWords(review)} onEdit={onEdit}>
        {words.confirm(formatExact(review.amount))}
      </ConfirmButtons>
    </Screen>
  );
}

function editWords({ maxQuantity, maxNoteLength }: PricedReview): string {
  if (maxQuantity) return t.send.review.changeQuantity;
  return maxNoteLength ? t.send.review.changeOrNote : t.common.change;
}

function RoutedRows({ review }: { review: LightningReview | OnchainReview }) {
  const { amount, fee, maxFee } = review;
  return (
    <>
      {review.kind === 'lightning' ? (
        <IdDetail name={t.send.review.recipient} id={review.recipient ? undefined : review.payee} />
      ) : (
        <Detail name={t.send.review.address}>
          <span className="code">{review.address}</span>
        </Detail>
      )}
      <Detail name={t.common.fee}>
        {formatExact(fee)}
        {maxFee > fee && (
          <small>
            {t.send.review.atMost} {formatExact(maxFee)}
          </small>
        )}
      </Detail>
      <Detail name={t.common.total}>
        <strong>{formatExact(msat(amount + fee))}</strong>
      </Detail>
    </>
  );
}

/** The routes to an offer come with its invoice, so only the ceiling of the fee is known. */
function OfferRows({ review: { recipient, payee, quantity, note, amount, maxFee } }: { review: OfferReview }) {
  return (
    <>
      {!recipient && <IdDetail name={t.send.review.recipient} id={payee} />}
      {!recipient && !payee && <Detail name={t.send.review.recipient}>{t.send.review.private}</Detail>}
      <Detail name={t.send.review.quantity}>{quantity && formatNumber(quantity)}</Detail>
      <Detail name={t.send.review.note}>{note}</Detail>
      <Detail name={t.common.fee}>
        {t.send.review.atMost} {formatExact(maxFee)}
      </Detail>
      <Detail name={t.common.total}>
        {t.send.review.atMost} <strong>{formatExact(msat(amount + maxFee))}</strong>
      </Detail>
    </>
  );
}
