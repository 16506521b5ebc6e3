import { useRef, useState } from 'react';
import type { OnchainReview } from '../../wallet/app-api.ts';
import { t } from '../languages/words.ts';
import { useAction } from '../state/use-action.ts';
import { api } from '../state/worker.ts';
import { formatFeerate } from '../text/feerates.ts';
import { CoinPicker } from './coin-picker.tsx';
import { Disclosure } from './disclosure.tsx';
import { Form } from './form.tsx';
import { Notice } from './notice.tsx';
import { ownSpeed, requireFeerate, type Speed, SpeedField, useFeeChoices } from './speed-field.tsx';

interface Props {
  review: OnchainReview;
  /** Gets the review that takes the place of `review`, which can then no longer be sent. */
  onChange(review: OnchainReview): void;
  /** Hears when the form opens and closes. While it is open, its choices are not yet those of the review. */
  onEditing?(isEditing: boolean): void;
}

/** The fee rate and the coins of an on-chain payment, one tap away from its review. */
export function OnchainOptions({ review, onChange, onEditing }: Props) {
  const panel = useRef<HTMLDetailsElement>(null);
  const choices = useFeeChoices();
  const [picked, setPicked] = useState<readonly string[]>();
  const [chosen, setSpeed] = useState<Speed>();
  const estimates = choices?.filter(({ feerate }) => feerate === review.feerate) ?? [];
  const speed = chosen ?? estimates.find(({ speed }) => speed === 'normal') ?? estimates[0] ?? ownSpeed(review.feerate);
  const apply = useAction(async () => {
    onChange(await api.reviseReview(review.id, { feerate: requireFeerate(speed), coins: picked }));
    panel.current?.removeAttribute('open');
    panel.current?.querySelector('summary')?.focus();
  });
  return (
    <>
      <Notice tone="caution">{review.fee * 10n > review.amount && t.onchain.options.highFee}</Notice>
      <Disclosure
        ref={panel}
        title={t.onchain.options.title}
        note={formatFeerate(review.feerate)}
        onToggle={onEditing}
        testId="onchain-options"
      >
        <Form action={apply} submit={t.onchain.options.apply} submitTestId="onchain-apply">
          <SpeedField choices={choices} value={speed} onChange={setSpeed} />
          <label className="choice">
            <input
              type="checkbox"
              checked={picked !== undefined}
              onChange={() => setPicked(picked ? undefined : review.coins)}
            />
            <span>
              {t.onchain.coins.choose}
              <span className="hint">{t.onchain.coins.why}</span>
            </span>
          </label>
          {picked && <CoinPicker value={picked} onChange={setPicked} />}
        </Form>
      </Disclosure>
    </>
  );
}
