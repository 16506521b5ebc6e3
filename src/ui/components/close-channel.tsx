import { useState } from 'react';
import type { ChannelDetails } from '../../wallet/app-api.ts';
import { t } from '../languages/words.ts';
import { useWallet } from '../state/wallet.ts';
import { api } from '../state/worker.ts';
import { formatBlocks } from '../text/channel-words.ts';
import { formatBlockTime, formatRounded, formatSats } from '../text/format.ts';
import { Button } from './button.tsx';
import { Notice } from './notice.tsx';
import { Question } from './question.tsx';
import { AskToRiskClose } from './risky-close.tsx';

interface Asking {
  channel: ChannelDetails;
  onCancel(): void;
}

/** The two ways to close a channel, each behind a question. Force stays on offer while the peer has not agreed. */
export function CloseChannel({ channel }: { channel: ChannelDetails }) {
  const [asking, setAsking] = useState<'agreed' | 'forced'>();
  const onCancel = () => setAsking(undefined);
  if (channel.shutdown === 'agreed') return null;
  if (asking === 'forced' && channel.unconfirmedState) {
    return <AskToRiskClose channelId={channel.channelId} why={channel.unconfirmedState} onCancel={onCancel} />;
  }
  if (asking === 'forced') return <AskToForce channel={channel} onCancel={onCancel} />;
  if (asking === 'agreed' && !channel.shutdown) return <AskToClose channel={channel} onCancel={onCancel} />;
  return (
    <div className="stack tight">
      {!channel.shutdown && (
        <Button look="danger" onClick={() => setAsking('agreed')} data-testid="channel-close">
          {t.channels.close.action}
        </Button>
      )}
      <Button look="quiet" onClick={() => setAsking('forced')} data-testid="channel-force-close">
        {channel.shutdown ? t.channels.force.ifStuck : t.channels.force.action}
      </Button>
    </div>
  );
}

function AskToClose({ channel, onCancel }: Asking) {
  const answer = {
    words: t.channels.close.yes,
    testId: 'channel-close-confirm',
    run: () => api.closeChannel(channel.channelId),
  };
  return (
    <Question title={t.channels.close.question} refusal={t.channels.close.no} answer={answer} onCancel={onCancel}>
      <p className="soft">
        {t.channels.close[channel.isFunder ? 'comesBackLessFee' : 'comesBack'](formatRounded(channel.balance))}{' '}
        {t.channels.close.needsPeer}
      </p>
    </Question>
  );
}

function AskToForce({ channel, onCancel }: Asking) {
  const { onchainConfirmed, onchainReserve } = useWallet().balances;
  const { channelId, balance, closeDelay, type, isFunder, pendingHtlcs, shutdown } = channel;
  const run = () => api.forceCloseChannel(channelId);
  const answer = { words: t.channels.force.yes, testId: 'channel-force-close-confirm', run };
  return (
    <Question title={t.channels.force.question} refusal={t.common.cancel} answer={answer} onCancel={onCancel}>
      <Notice tone="caution">{t.channels.force.lastResort}</Notice>
      <ul className="consequences">
        <li>
          <strong>{t.channels.force.wait(formatBlockTime(closeDelay))}</strong>
          {t.channels.force.locked(formatRounded(balance), formatBlocks(closeDelay))}
          {pendingHtlcs.length > 0 && ` ${t.channels.force.inFlight}`}
        </li>
        <li>
          <strong>{t.channels.force.costs}</strong>
          {isFunder ? t.channels.force.twoFees : t.channels.force.oneFee}
          {type === 'anchors' && ` ${t.channels.force.takesCoins}`}
          {type === 'anchors' &&
            onchainConfirmed < onchainReserve &&
            ` ${t.channels.force.addCoins(formatSats(onchainReserve))}`}
        </li>
        <li>
          <strong>{shutdown ? t.channels.force.waitingIsCheaper : t.channels.force.normalIsBetter}</strong>
          {t.channels.force.otherWay}
        </li>
      </ul>
    </Question>
  );
}
