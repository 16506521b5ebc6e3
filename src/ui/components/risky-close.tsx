import { useState } from 'react';
import type { ChannelId } from '../../values/ids.ts';
import type { ClosingFunds } from '../../wallet/app-api.ts';
import { t } from '../languages/words.ts';
import { api } from '../state/worker.ts';
import { Refusal } from '../text/problem-text.ts';
import { Button } from './button.tsx';
import { Notice } from './notice.tsx';
import { Question } from './question.tsx';

interface Props {
  channelId: ChannelId;
  why: NonNullable<ClosingFunds['unconfirmedState']>;
  onCancel(): void;
}

/** The only way to broadcast a state that may have been revoked. */
export function AskToRiskClose({ channelId, why, onCancel }: Props) {
  const [accepts, setAccepts] = useState(false);
  async function run(): Promise<void> {
    if (!accepts) throw new Refusal('invalidArgument', t.channels.risk.tickFirst);
    await api.forceCloseChannel(channelId, { acceptRisk: true });
  }
  const answer = { words: t.channels.force.yes, testId: 'channel-risk-close-confirm', run };
  return (
    <Question title={t.channels.risk.question} refusal={t.common.cancel} answer={answer} onCancel={onCancel}>
      <Notice tone="caution">{t.backup.unconfirmed[why]}</Notice>
      <ul className="consequences">
        <li>
          <strong>{t.channels.risk.oldState}</strong>
          {t.channels.risk.oldStateWhy}
        </li>
        <li>
          <strong>{t.channels.risk.safer}</strong>
          {t.channels.risk.saferWhy}
        </li>
      </ul>
      <label className="choice">
        <input type="checkbox" checked={accepts} onChange={(event) => setAccepts(event.target.checked)} />
        <span>{t.channels.risk.accept}</span>
      </label>
    </Question>
  );
}

/** For a channel that has ended, but whose commitment the wallet will not broadcast by itself. */
export function HeldBackClose({ funds }: { funds: readonly ClosingFunds[] }) {
  const [isAsking, setAsking] = useState(false);
  const held = funds.find(({ unconfirmedState }) => unconfirmedState);
  if (!held?.unconfirmedState) return null;
  return isAsking ? (
    <AskToRiskClose channelId={held.channelId} why={held.unconfirmedState} onCancel={() => setAsking(false)} />
  ) : (
    <Button look="quiet" onClick={() => setAsking(true)} data-testid="channel-force-close">
      {t.channels.force.ifGone}
    </Button>
  );
}
