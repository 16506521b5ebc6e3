import { useState } from 'react';
import type { ChannelDetails } from '../../wallet/app-api.ts';
import { useWallet } from '../state/wallet.ts';
import { api } from '../state/worker.ts';
import { counted, formatBlockTime, formatRounded, formatSats } from '../text/format.ts';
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
          Close channel
        </Button>
      )}
      <Button look="quiet" onClick={() => setAsking('forced')} data-testid="channel-force-close">
        {channel.shutdown ? 'Stuck? Force close…' : 'Force close…'}
      </Button>
    </div>
  );
}

function AskToClose({ channel, onCancel }: Asking) {
  const answer = { words: 'Close it', testId: 'channel-close-confirm', run: () => api.closeChannel(channel.channelId) };
  return (
    <Question title="Close this channel?" refusal="Keep it" answer={answer} onCancel={onCancel}>
      <p className="soft">
        Your {formatRounded(channel.balance)} come back on chain{channel.isFunder && ', less a mining fee'}. The peer
        must be online to agree.
      </p>
    </Question>
  );
}

function AskToForce({ channel, onCancel }: Asking) {
  const { onchainConfirmed, onchainReserve } = useWallet().balances;
  const { channelId, balance, closeDelay, type, isFunder, pendingHtlcs, shutdown } = channel;
  const run = () => api.forceCloseChannel(channelId);
  const answer = { words: 'Force close', testId: 'channel-force-close-confirm', run };
  return (
    <Question title="Force close this channel?" refusal="Cancel" answer={answer} onCancel={onCancel}>
      <Notice tone="caution">A last resort, for a peer that is gone. It cannot be undone.</Notice>
      <ul className="consequences">
        <li>
          <strong>You wait about {formatBlockTime(closeDelay)}</strong>
          Your {formatRounded(balance)} are locked for {counted(closeDelay, 'block')}.
          {pendingHtlcs.length > 0 && ' Payments in flight can take longer.'}
        </li>
        <li>
          <strong>It costs more</strong>
          You pay {isFunder ? 'mining fees to close it and again' : 'a mining fee'} to collect your share.
          {type === 'anchors' && ' Getting it mined may also take some of your on-chain coins.'}
          {type === 'anchors' &&
            onchainConfirmed < onchainReserve &&
            ` Add coins until you have ${formatSats(onchainReserve)} on chain, or it may be slow.`}
        </li>
        <li>
          <strong>{shutdown ? 'Waiting is cheaper' : 'A normal close is better'}</strong>
          Once the peer is online and agrees, one transaction brings your money back with no lock.
        </li>
      </ul>
    </Question>
  );
}
