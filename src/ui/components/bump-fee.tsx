import { useState } from 'react';
import type { Txid } from '../../values/ids.ts';
import type { Activity, BumpReview } from '../../wallet/app-api.ts';
import { t } from '../languages/words.ts';
import { useAction } from '../state/use-action.ts';
import { useWallet } from '../state/wallet.ts';
import { api } from '../state/worker.ts';
import { formatFeerate } from '../text/feerates.ts';
import { formatExact } from '../text/format.ts';
import { Button } from './button.tsx';
import { Detail, Details } from './details.tsx';
import { Form } from './form.tsx';
import { Notice } from './notice.tsx';
import { ownSpeed, requireFeerate, type Speed, SpeedField, useFeeChoices } from './speed-field.tsx';

/** The node raises the fees of its own claims. */
const CAN_BE_SPED_UP: readonly Activity['kind'][] = ['onchain', 'channelOpen', 'channelClose'];

/** Offers to speed up a transaction that waits for a block. For any other item it shows nothing. */
export function BumpFee({ item }: { item: Activity }) {
  return item.status === 'pending' && CAN_BE_SPED_UP.includes(item.kind) ? <SpeedUp txid={item.id as Txid} /> : null;
}

type Step =
  | { readonly kind: 'idle' }
  | { readonly kind: 'choosing'; readonly review?: BumpReview }
  | { readonly kind: 'confirming' | 'done'; readonly review: BumpReview };

const takeFocus = (element: HTMLElement | null) => element?.focus();

export function SpeedUp({ txid }: { txid: Txid }) {
  const { connected } = useWallet().status;
  const [step, setStep] = useState<Step>({ kind: 'idle' });
  // If the wallet's own proposal is refused, another rate may still do: the form then says why not.
  const propose = useAction(async () => {
    const review = await api.reviewBump(txid).catch(() => undefined);
    setStep(review ? { kind: 'confirming', review } : { kind: 'choosing' });
  });
  const words = t.onchain.bump;
  if (step.kind === 'choosing' || step.kind === 'confirming') {
    return (
      <section key={step.kind} className="stack speed-up" aria-label={words.action} tabIndex={-1} ref={takeFocus}>
        <h2>{words.action}</h2>
        {step.kind === 'choosing' ? (
          <Choose txid={txid} review={step.review} onStep={setStep} />
        ) : (
          <Confirm review={step.review} onStep={setStep} />
        )}
        <Button look="quiet" onClick={() => setStep({ kind: 'idle' })}>
          {t.common.cancel}
        </Button>
      </section>
    );
  }
  return (
    <>
      {step.kind === 'done' && (
        <div className="speed-up" tabIndex={-1} ref={takeFocus} data-testid="bump-done">
          <Notice tone="done">{words.done(formatFeerate(step.review.feerate))}</Notice>
        </div>
      )}
      {connected ? (
        <Button icon="bolt" busy={propose.busy} onClick={() => propose.run()} data-testid="bump">
          {words.action}
        </Button>
      ) : (
        <p className="hint">{words.offline}</p>
      )}
    </>
  );
}

function Choose({ txid, review, onStep }: { txid: Txid; review?: BumpReview; onStep(step: Step): void }) {
  const choices = useFeeChoices();
  const [speed, setSpeed] = useState<Speed>(review ? ownSpeed(review.feerate) : { speed: 'own', typed: '' });
  const [asChild, setAsChild] = useState(false);
  const price = useAction(async () => {
    const options = { feerate: requireFeerate(speed), method: asChild ? ('child' as const) : undefined };
    onStep({ kind: 'confirming', review: await api.reviewBump(txid, options) });
  });
  return (
    <Form action={price} submit={t.onchain.bump.review} submitTestId="bump-review">
      <p className="hint">{t.onchain.bump.why}</p>
      <SpeedField choices={choices} above={review?.currentFeerate} value={speed} onChange={setSpeed} />
      {review?.method === 'replace' && (
        <label className="choice">
          <input type="checkbox" checked={asChild} onChange={() => setAsChild(!asChild)} />
          <span>{t.onchain.bump.asChild}</span>
        </label>
      )}
    </Form>
  );
}

function Confirm({ review, onStep }: { review: BumpReview; onStep(step: Step): void }) {
  const { method, currentFeerate, feerate, extraFee, reducedAmount } = review;
  const words = t.onchain.bump;
  const send = useAction(async () => {
    await api.send(review.id);
    onStep({ kind: 'done', review });
  });
  return (
    <>
      <p className="hint" data-testid="bump-method" data-method={method}>
        {words[method]}
      </p>
      <Notice tone="caution">{reducedAmount !== undefined && words.reduced(formatExact(reducedAmount))}</Notice>
      <Details>
        <Detail name={words.now}>{currentFeerate !== undefined && formatFeerate(currentFeerate)}</Detail>
        <Detail name={words.after}>{formatFeerate(feerate)}</Detail>
        <Detail name={words.extra}>{formatExact(extraFee)}</Detail>
      </Details>
      <Notice tone="problem">{send.problem}</Notice>
      <div className="stack tight">
        <Button look="primary" busy={send.busy} onClick={() => send.run()} data-testid="bump-confirm">
          {words.confirm(formatExact(extraFee))}
        </Button>
        <Button disabled={send.busy} onClick={() => onStep({ kind: 'choosing', review })} data-testid="bump-change">
          {words.change}
        </Button>
      </div>
    </>
  );
}
