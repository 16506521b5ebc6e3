import { useState } from 'react';
import { toMsat } from '../../values/amounts.ts';
import { LeydenError } from '../../values/errors.ts';
import type { Review, WalletView } from '../../wallet/app-api.ts';
import { AmountField } from '../components/amount-field.tsx';
import { Button } from '../components/button.tsx';
import { Details } from '../components/details.tsx';
import { Field } from '../components/field.tsx';
import { Form } from '../components/form.tsx';
import { Link } from '../components/link.tsx';
import { ParticularsRows } from '../components/particulars.tsx';
import { Screen } from '../components/screen.tsx';
import { useAction } from '../state/use-action.ts';
import { useWallet } from '../state/wallet.ts';
import { api } from '../state/worker.ts';
import { type Choices, choicesAfter, rangeOf, readQuantity } from '../text/choices.ts';
import { formatNumber, formatRounded, formatSats } from '../text/format.ts';
import { BLANK_AMOUNT, readTypedAmount, requireTypedAmount } from '../text/typed-amount.ts';
import { ConfirmClaim } from './confirm-claim.tsx';
import { ConfirmLogin } from './confirm-login.tsx';
import { ConfirmPayment } from './confirm-payment.tsx';

const NOTHING_TYPED = { amount: BLANK_AMOUNT, quantity: '1', note: '' };

export function Send({ initialText = '' }: { initialText?: string }) {
  const { balances, sandbox } = useWallet();
  const [text, setText] = useState(initialText);
  const [typed, setTyped] = useState(NOTHING_TYPED);
  /** Tied to their text, so that what was typed for one request is never applied to another. */
  const [offered, setOffered] = useState<{ text: string; choices: Choices }>();
  const [review, setReview] = useState<Review>();
  const choices = offered?.text === text ? offered.choices : {};
  const { needed, withdrawal, maxQuantity, maxNoteLength } = choices;

  function chosenAmount() {
    const sats = needed ? requireTypedAmount(typed.amount) : withdrawal && readTypedAmount(typed.amount);
    return sats === undefined ? undefined : toMsat(sats);
  }
  const check = useAction(async (sendsAll?: boolean) => {
    if (text.trim() === '') throw new LeydenError('unrecognisedRequest', 'Paste an invoice or an address first.');
    const result = await api.review(text, {
      amount: sendsAll ? 'all' : chosenAmount(),
      quantity: maxQuantity ? readQuantity(typed.quantity, maxQuantity) : undefined,
      note: (maxNoteLength && typed.note.trim()) || undefined,
    });
    if (offered?.text !== text) setTyped(NOTHING_TYPED);
    setOffered({ text, choices: choicesAfter(result, choices) });
    setReview(result);
  });

  const onEdit = () => setReview(undefined);
  if (review?.kind === 'login') return <ConfirmLogin review={review} onEdit={onEdit} />;
  if (review?.kind === 'claim') return <ConfirmClaim review={review} onEdit={onEdit} />;
  if (review && review.kind !== 'amountNeeded') return <ConfirmPayment review={review} onEdit={onEdit} />;

  const asksAmount = needed ?? withdrawal;
  return (
    <Screen title="Send">
      <Form action={check} submit="Review" submitTestId="send-review">
        <Field
          label="Invoice, offer, name or address"
          placeholder="Paste it here"
          value={text}
          onChange={setText}
          rows={asksAmount || maxQuantity || maxNoteLength ? 2 : 5}
          testId="send-input"
        />
        {needed?.recipient && (
          <Details>
            <ParticularsRows of={{ recipient: needed.recipient }} />
          </Details>
        )}
        {asksAmount && (
          <AmountField
            value={typed.amount}
            onChange={(amount) => setTyped({ ...typed, amount })}
            hint={amountHint(choices, balances)}
            testId="send-amount"
            takesFocus
          />
        )}
        {maxQuantity !== undefined && (
          <Field
            label="How many?"
            hint={maxQuantity < Number.MAX_SAFE_INTEGER ? `Up to ${formatNumber(maxQuantity)}.` : undefined}
            value={typed.quantity}
            onChange={(quantity) => setTyped({ ...typed, quantity })}
            testId="send-quantity"
          />
        )}
        {maxNoteLength !== undefined && (
          <Field
            label="Note for the recipient"
            placeholder={`Optional, up to ${formatNumber(maxNoteLength)} characters`}
            value={typed.note}
            onChange={(note) => setTyped({ ...typed, note })}
            testId="send-note"
            prose
          />
        )}
      </Form>
      {needed?.method === 'onchain' && (
        <Button look="quiet" onClick={() => check.run(true)}>
          Send all on-chain coins
        </Button>
      )}
      {text === '' && (
        <div className="stack tight">
          <Link to="/send/refund" className="button quiet">
            Give someone a refund
          </Link>
          {sandbox && (
            <Link to="/sandbox-panel" className="button quiet">
              Nothing to pay? Visit the sandbox shop
            </Link>
          )}
        </div>
      )}
    </Screen>
  );
}

function amountHint({ needed, withdrawal }: Choices, balances: WalletView['balances']): string {
  if (withdrawal) return `You can take any amount${rangeOf(withdrawal)}. Leave it blank for the most.`;
  const available =
    needed?.method === 'onchain' ? formatSats(balances.onchainSpendable) : formatRounded(balances.sendable);
  return `You choose the amount${rangeOf(needed ?? {})}. You have ${available} to send, fees included.`;
}
