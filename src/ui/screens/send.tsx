import { useEffect, useEffectEvent, useState } from 'react';
import { toMsat } from '../../values/amounts.ts';
import type { Review, WalletView } from '../../wallet/app-api.ts';
import { AmountField } from '../components/amount-field.tsx';
import { ContactList } from '../components/contact-list.tsx';
import { Entry } from '../components/entry.tsx';
import { Field } from '../components/field.tsx';
import { Form } from '../components/form.tsx';
import { Link } from '../components/link.tsx';
import { NextFrame } from '../components/next-frame.tsx';
import { RequestSources } from '../components/request-sources.tsx';
import { Screen } from '../components/screen.tsx';
import { t } from '../languages/words.ts';
import { useContacts } from '../state/contacts.ts';
import { useAction } from '../state/use-action.ts';
import { useWallet } from '../state/wallet.ts';
import { api } from '../state/worker.ts';
import { type Choices, choicesAfter, rangeOf, readQuantity } from '../text/choices.ts';
import { formatNumber, formatRounded, formatSats } from '../text/format.ts';
import { Refusal } from '../text/problem-text.ts';
import { BLANK_AMOUNT, readTypedAmount, requireTypedAmount } from '../text/typed-amount.ts';
import { ConfirmClaim } from './confirm-claim.tsx';
import { ConfirmLogin } from './confirm-login.tsx';
import { ConfirmPayment } from './confirm-payment.tsx';

const NOTHING_TYPED = { amount: BLANK_AMOUNT, quantity: '1', note: '' };

export function Send({ initialText = '', isLinked }: { initialText?: string; isLinked?: boolean }) {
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
  function ask(sendsAll?: boolean): Promise<Review> {
    const extras = {
      quantity: maxQuantity ? readQuantity(typed.quantity, maxQuantity) : undefined,
      note: (maxNoteLength && typed.note.trim()) || undefined,
    };
    return sendsAll ? api.reviewAll(text, extras) : api.review(text, { ...extras, amount: chosenAmount() });
  }
  /** `picked` is a request that was scanned or chosen, and takes the place of whatever was typed. */
  const check = useAction(async ({ sendsAll, picked }: { sendsAll?: boolean; picked?: string } = {}) => {
    const request = picked ?? text;
    if (picked !== undefined) setText(picked);
    if (request.trim() === '') throw new Refusal('unrecognisedRequest', t.send.nothingPasted);
    const result = await (picked === undefined ? ask(sendsAll) : api.review(picked));
    const isNew = picked !== undefined || offered?.text !== text;
    if (isNew) setTyped(NOTHING_TYPED);
    setOffered({ text: request, choices: choicesAfter(result, isNew ? {} : choices) });
    setReview(result);
  });
  const pick = (picked: string) => check.run({ picked });

  // Any site can cause a link, so one that would make the wallet call somebody waits in the form for a tap.
  const reviewLink = useEffectEvent((isSelfContained: boolean) => {
    if (isSelfContained && text === initialText) void pick(initialText);
  });
  useEffect(() => {
    if (isLinked) api.isSelfContained(initialText).then(reviewLink, () => {});
  }, [isLinked, initialText]);

  const onEdit = () => setReview(undefined);
  if (review?.kind === 'login') return <ConfirmLogin review={review} onEdit={onEdit} />;
  if (review?.kind === 'claim') return <ConfirmClaim review={review} onEdit={onEdit} />;
  if (review && review.kind !== 'amountNeeded') {
    return <ConfirmPayment review={review} text={offered?.text ?? text} onRevise={setReview} onEdit={onEdit} />;
  }

  const asksAmount = needed ?? withdrawal;
  return (
    <Screen title={t.send.title} parent={null}>
      {!asksAmount && <RequestSources onRead={pick} />}
      <Form action={check} submit={t.send.review.title} submitTestId="send-review">
        <Field
          label={t.send.request}
          placeholder={t.send.pasteHere}
          value={text}
          onChange={setText}
          rows={asksAmount ? 1 : 3}
          testId="send-input"
        />
        {asksAmount && (
          <AmountField
            value={typed.amount}
            onChange={(amount) => setTyped({ ...typed, amount })}
            hint={amountHint(choices, balances)}
            testId="send-amount"
            takesFocus
            keypad
            shortcut={
              needed && (
                <button
                  type="button"
                  className="text-link"
                  onClick={() => check.run({ sendsAll: true })}
                  data-testid="send-all"
                >
                  {t.send.all}
                </button>
              )
            }
          />
        )}
        {maxQuantity !== undefined && (
          <Field
            label={t.send.howMany}
            hint={maxQuantity < Number.MAX_SAFE_INTEGER ? t.send.upTo(formatNumber(maxQuantity)) : undefined}
            value={typed.quantity}
            onChange={(quantity) => setTyped({ ...typed, quantity })}
            testId="send-quantity"
          />
        )}
        {maxNoteLength !== undefined && (
          <Field
            label={t.send.note}
            placeholder={t.send.noteLimit(formatNumber(maxNoteLength))}
            value={typed.note}
            onChange={(note) => setTyped({ ...typed, note })}
            testId="send-note"
            prose
          />
        )}
      </Form>
      {text === '' && (
        <NextFrame>
          <ContactsToPay onChoose={pick} />
          <ul className="card menu">
            <Entry to="/send/refund" icon="banknote" name={t.send.refund.give} />
            {sandbox && <Entry to="/sandbox-panel" icon="flask" name={t.send.visitShop} />}
          </ul>
        </NextFrame>
      )}
    </Screen>
  );
}

function ContactsToPay({ onChoose }: { onChoose(request: string): void }) {
  const { value: contacts = [], problem } = useContacts();
  return (
    <section className="contacts-to-pay">
      <div className="contacts-title">
        <h2>{t.send.contacts.title}</h2>
        <Link to="/settings/contacts" className="text-link" data-testid="contacts">
          {contacts.length > 0 ? t.send.contacts.manage : t.send.contacts.add}
        </Link>
      </div>
      {contacts.length > 0 ? (
        <ContactList contacts={contacts} onChoose={({ request }) => onChoose(request)} />
      ) : (
        <p className="hint">{problem ?? t.send.contacts.why}</p>
      )}
    </section>
  );
}

function amountHint({ needed, withdrawal }: Choices, balances: WalletView['balances']): string {
  if (withdrawal) return t.send.takeAny(rangeOf(withdrawal));
  const available =
    needed?.method === 'onchain' ? formatSats(balances.onchainSpendable) : formatRounded(balances.sendable);
  return `${t.send.youChoose(rangeOf(needed ?? {}))} ${t.send.available(available)}`;
}
