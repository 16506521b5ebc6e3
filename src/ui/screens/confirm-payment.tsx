import { msat } from '../../values/amounts.ts';
import type { LightningReview, OfferReview, OnchainReview } from '../../wallet/app-api.ts';
import { ConfirmButtons } from '../components/confirm-buttons.tsx';
import { Detail, Details, IdDetail } from '../components/details.tsx';
import { Notice } from '../components/notice.tsx';
import { ParticularsRows } from '../components/particulars.tsx';
import { Screen } from '../components/screen.tsx';
import { followPayment } from '../state/followed-payment.ts';
import { navigate } from '../state/router.ts';
import { useAction } from '../state/use-action.ts';
import { api } from '../state/worker.ts';
import { formatExact, formatNumber } from '../text/format.ts';

type PricedReview = LightningReview | OfferReview | OnchainReview;

export function ConfirmPayment({ review, onEdit }: { review: PricedReview; onEdit(): void }) {
  const send = useAction(async () => {
    const { id } = await api.send(review.id);
    followPayment(id);
    navigate(`/send/${id}`, { replace: true });
  });
  return (
    <Screen title="Review">
      <div className="summary">
        <p className="soft">{review.kind === 'onchain' ? 'Send on chain' : 'Send over Lightning'}</p>
        <p className="figure">{formatExact(review.amount)}</p>
      </div>
      {review.kind === 'onchain' && review.lightningProblem && (
        <Notice tone="caution">Lightning cannot be used. {review.lightningProblem}</Notice>
      )}
      <Details>
        <ParticularsRows of={review} />
        {review.kind === 'offer' ? <OfferRows review={review} /> : <RoutedRows review={review} />}
      </Details>
      <ConfirmButtons action={send} edit={editWords(review)} onEdit={onEdit}>
        Send {formatExact(review.amount)}
      </ConfirmButtons>
    </Screen>
  );
}

function editWords({ maxQuantity, maxNoteLength }: PricedReview): string {
  if (maxQuantity) return 'Change the quantity or note';
  return maxNoteLength ? 'Change, or write a note' : 'Change';
}

function RoutedRows({ review }: { review: LightningReview | OnchainReview }) {
  const { amount, fee, maxFee } = review;
  return (
    <>
      {review.kind === 'lightning' ? (
        <IdDetail name="Recipient" id={review.recipient ? undefined : review.payee} />
      ) : (
        <Detail name="Address">
          <span className="code">{review.address}</span>
        </Detail>
      )}
      <Detail name="Fee">
        {formatExact(fee)}
        {maxFee > fee && <small>at most {formatExact(maxFee)}</small>}
      </Detail>
      <Detail name="Total">
        <strong>{formatExact(msat(amount + fee))}</strong>
      </Detail>
    </>
  );
}

/** The routes to an offer come with its invoice, so only the ceiling of the fee is known. */
function OfferRows({ review: { recipient, payee, quantity, note, amount, maxFee } }: { review: OfferReview }) {
  return (
    <>
      {!recipient && <IdDetail name="Recipient" id={payee} />}
      {!recipient && !payee && <Detail name="Recipient">Kept private by the offer</Detail>}
      <Detail name="Quantity">{quantity && formatNumber(quantity)}</Detail>
      <Detail name="Your note">{note}</Detail>
      <Detail name="Fee">at most {formatExact(maxFee)}</Detail>
      <Detail name="Total">
        at most <strong>{formatExact(msat(amount + maxFee))}</strong>
      </Detail>
    </>
  );
}
