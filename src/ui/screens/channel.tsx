import { useState } from 'react';
import { formatShortChannelId } from '../../values/ids.ts';
import type { ChannelDetails } from '../../wallet/app-api.ts';
import { Button } from '../components/button.tsx';
import { ChannelSummary } from '../components/channel-summary.tsx';
import { Detail, Details, IdDetail } from '../components/details.tsx';
import { Link } from '../components/link.tsx';
import { MineButton } from '../components/mine-button.tsx';
import { Notice } from '../components/notice.tsx';
import { Screen } from '../components/screen.tsx';
import { useAction } from '../state/use-action.ts';
import { useWallet } from '../state/wallet.ts';
import { api } from '../state/worker.ts';
import { formatRounded, formatSats } from '../text/format.ts';

export default function Channel({ id }: { id: string }) {
  const { channels, peers } = useWallet();
  const channel = channels.find(({ channelId }) => channelId === id);
  if (!channel) {
    return (
      <Screen title="Channel" parent="/channels">
        <p className="empty" role="status">
          This wallet has no such channel now. When one closes, your share of it comes back on chain.
        </p>
        <Link to="/" className="button primary">
          Done
        </Link>
      </Screen>
    );
  }
  const { shortChannelId, funding } = channel;
  return (
    <Screen title="Channel" parent="/channels">
      <ChannelSummary channel={channel} />
      <Notice tone="caution">{peers.find(({ nodeId }) => nodeId === channel.nodeId)?.problem}</Notice>
      <Details>
        <Detail name="Capacity">{formatSats(channel.capacity)}</Detail>
        <Detail name="Your share">{formatRounded(channel.balance)}</Detail>
        <Detail name="Held in reserve">{formatSats(channel.reserve)}</Detail>
        <Detail name="Payments in flight">{channel.pendingHtlcs > 0 && channel.pendingHtlcs}</Detail>
        <Detail name="Opened by">{channel.isFunder ? 'You' : 'The peer'}</Detail>
        <Detail name="Type">{channel.type === 'anchors' ? 'Anchor outputs' : 'Static remote key'}</Detail>
        <Detail name="Short id">{shortChannelId !== undefined && formatShortChannelId(shortChannelId)}</Detail>
        <IdDetail name="Peer" id={channel.nodeId} />
        <IdDetail name="Funding" id={`${funding.txid}:${funding.index}`} />
        <IdDetail name="Closing" id={channel.closingTxid} />
      </Details>
      {channel.state === 'closing' ? channel.closingTxid && <MineButton /> : <Close channel={channel} />}
    </Screen>
  );
}

function bringIntoView(question: HTMLElement | null) {
  question?.focus({ preventScroll: true });
  question?.scrollIntoView({ block: 'nearest' });
}

function Close({ channel }: { channel: ChannelDetails }) {
  const [isAsking, setIsAsking] = useState(false);
  const close = useAction(() => api.closeChannel(channel.channelId));
  if (!isAsking) {
    return (
      <Button look="danger" onClick={() => setIsAsking(true)} data-testid="channel-close">
        Close channel
      </Button>
    );
  }
  return (
    <section className="card stack" ref={bringIntoView} tabIndex={-1} aria-label="Close this channel?">
      <h2>Close this channel?</h2>
      <p className="soft">
        Your {formatRounded(channel.balance)} come back on chain{channel.isFunder && ', less a mining fee'}. The peer
        must be online to agree.
      </p>
      <Notice tone="problem">{close.problem}</Notice>
      <div className="side-by-side even">
        <Button onClick={() => setIsAsking(false)}>Keep it</Button>
        <Button look="danger" busy={close.busy} onClick={() => close.run()} data-testid="channel-close-confirm">
          Close it
        </Button>
      </div>
    </section>
  );
}
