import { useState } from 'react';
import { msat, toMsat } from '../../values/amounts.ts';
import { LeydenError } from '../../values/errors.ts';
import type { AmountNeeded, LightningReview, OnchainReview } from '../../wallet/app-api.ts';
import { AmountField } from '../components/amount-field.tsx';
import { Button } from '../components/button.tsx';
import { Detail, Details, IdDetail } from '../components/details.tsx';
import { Field } from '../components/field.tsx';
import { Form } from '../components/form.tsx';
import { Link } from '../components/link.tsx';
import { Notice } from '../components/notice.tsx';
import { Screen } from '../components/screen.tsx';
import { followPayment } from '../state/followed-payment.ts';
import { navigate } from '../state/router.ts';
import { useAction } from '../state/use-action.ts';
import { useWallet } from '../state/wallet.ts';
import { api } from '../state/worker.ts';
import { descriptionOf } from '../text/activity-words.ts';
import { formatExact, formatRounded, formatSats } from '../text/format.ts';
import { BLANK_AMOUNT, requireTypedAmount } from '../text/typed-amount.ts';

type PricedReview = LightningReview | OnchainReview;

export function Send({ initialText = '' }: { initialText?: string }) {
  const { balances } = useWallet();
  const [text, setText] = useState(initialText);
  const [typed, setTyped] = useState(BLANK_AMOUNT);
  /** Tied to its text, so that an amount typed for one request is never applied to another. */
  const [asked, setAsked] = useState<AmountNeeded & { text: string }>();
  const [review, setReview] = useState<PricedReview>();
  const needed = asked?.text === text ? asked : undefined;

  const check = useAction(async (sendsAll?: boolean) => {
    if (text.trim() === '') throw new LeydenError('unrecognisedRequest', 'Paste an invoice or an address first.');
    const amount = needed && (sendsAll ? 'all' : toMsat(requireTypedAmount(typed)));
    const result = await api.review(text, { amount });
    if (result.kind === 'amountNeeded') setAsked({ ...result, text });
    else setReview(result);
  });

  if (review) return <Confirm review={review} onEdit={() => setReview(undefined)} />;
  const isOnchain = needed?.method === 'onchain';
  const available = isOnchain ? formatSats(balances.onchainSpendable) : formatRounded(balances.sendable);
  return (
    <Screen title="Send">
      <Form action={check} submit="Review" submitTestId="send-review">
        <Field
          label="Invoice or address"
          placeholder="Paste it here"
          value={text}
          onChange={setText}
          rows={5}
          testId="send-input"
        />
        {needed && (
          <AmountField
            value={typed}
            onChange={setTyped}
            hint={`You choose the amount. You have ${available} to send, fees included.`}
            testId="send-amount"
            takesFocus
          />
        )}
      </Form>
      {isOnchain && (
        <Button look="quiet" onClick={() => check.run(true)}>
          Send all on-chain coins
        </Button>
      )}
      {text === '' && (
        <Link to="/sandbox-panel" className="button quiet">
          Nothing to pay? Visit the sandbox shop
        </Link>
      )}
    </Screen>
  );
}

function Confirm({ review, onEdit }: { review: PricedReview; onEdit(): void }) {
  const { amount, fee, maxFee } = review;
  const send = useAction(async () => {
    const { id } = await api.send(review.id);
    followPayment(id);
    navigate(`/send/${id}`, { replace: true });
  });
  return (
    <Screen title="Review">
      <div className="summary">
        <p className="soft">{review.kind === 'lightning' ? 'Send over Lightning' : 'Send on chain'}</p>
        <p className="figure">{formatExact(amount)}</p>
      </div>
      {review.kind === 'onchain' && review.lightningProblem && (
        <Notice tone="caution">Lightning cannot be used. {review.lightningProblem}</Notice>
      )}
      <Details>
        <Detail name="For">{descriptionOf(review)}</Detail>
        {review.kind === 'lightning' ? (
          <IdDetail name="Recipient" id={review.payee} />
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
      </Details>
      <Notice tone="problem">{send.problem}</Notice>
      <div className="stack tight">
        <Button look="primary" busy={send.busy} onClick={() => send.run()} data-testid="send-confirm">
          Send {formatExact(amount)}
        </Button>
        <Button look="quiet" onClick={onEdit} disabled={send.busy}>
          Change
        </Button>
      </div>
    </Screen>
  );
}
