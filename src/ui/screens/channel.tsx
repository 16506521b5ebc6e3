import { formatShortChannelId } from '../../values/ids.ts';
import type { ClosedChannel } from '../../wallet/app-api.ts';
import { ChannelSummary } from '../components/channel-summary.tsx';
import { CheatNotice } from '../components/cheat-notice.tsx';
import { CloseChannel } from '../components/close-channel.tsx';
import { ClosingFundsList } from '../components/closing-funds.tsx';
import { Detail, Details, IdDetail } from '../components/details.tsx';
import { Link } from '../components/link.tsx';
import { MineButton } from '../components/mine-button.tsx';
import { Notice } from '../components/notice.tsx';
import { PendingHtlcs } from '../components/pending-htlcs.tsx';
import { HeldBackClose } from '../components/risky-close.tsx';
import { Screen } from '../components/screen.tsx';
import { useWallet } from '../state/wallet.ts';
import { UNCONFIRMED_STATES } from '../text/backup-words.ts';
import { fundingCautionOf, peerNameOf } from '../text/channel-words.ts';
import { CLOSING_STAGES } from '../text/closing-words.ts';
import { formatDateTime, formatExact, formatRounded, formatSats } from '../text/format.ts';

export default function Channel({ id }: { id: string }) {
  const { channels, closedChannels } = useWallet();
  const channel = channels.find(({ channelId }) => channelId === id);
  if (!channel) {
    const closed = closedChannels.find(({ channelId }) => channelId === id);
    if (closed) return <Closed channel={closed} />;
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
      <Notice tone="caution">{channel.shutdown && CLOSING_STAGES[channel.shutdown]}</Notice>
      <Notice tone="caution">{fundingCautionOf(channel)}</Notice>
      <Notice tone="caution">{channel.unconfirmedState && UNCONFIRMED_STATES[channel.unconfirmedState]}</Notice>
      <PendingHtlcs htlcs={channel.pendingHtlcs} />
      <Details>
        <Detail name="Capacity">{formatSats(channel.capacity)}</Detail>
        <Detail name="Your share">{formatRounded(channel.balance)}</Detail>
        <Detail name="Held in reserve">{formatSats(channel.reserve)}</Detail>
        <Detail name="Smallest to send">{channel.minSendable > 1_000n && formatExact(channel.minSendable)}</Detail>
        <Detail name="Smallest to receive">
          {channel.minReceivable > 1_000n && formatExact(channel.minReceivable)}
        </Detail>
        <Detail name="Opened by">{channel.isFunder ? 'You' : 'The peer'}</Detail>
        <Detail name="Type">{channel.type === 'anchors' ? 'Anchor outputs' : 'Static remote key'}</Detail>
        <Detail name="Visible to">{channel.isPublic ? 'The whole network' : 'You and the peer'}</Detail>
        <Detail name="Short id">{shortChannelId !== undefined && formatShortChannelId(shortChannelId)}</Detail>
        <IdDetail name="Peer" id={channel.nodeId} />
        <IdDetail name="Funding" id={`${funding.txid}:${funding.index}`} />
        <IdDetail name="Closing" id={channel.closingTxid} />
      </Details>
      {channel.shutdown === 'agreed' && <MineButton />}
      <CloseChannel channel={channel} />
    </Screen>
  );
}

function Closed({ channel }: { channel: ClosedChannel }) {
  const wallet = useWallet();
  const funds = wallet.closingFunds.filter(({ channelId }) => channelId === channel.channelId);
  return (
    <Screen title="Closed channel" parent="/channels">
      {channel.peerCheated && <CheatNotice channel={channel} />}
      <ClosingFundsList funds={funds} />
      <HeldBackClose funds={funds} />
      <Details>
        <Detail name="With">{peerNameOf(channel, wallet)}</Detail>
        <Detail name="Closed">{formatDateTime(channel.closedAt)}</Detail>
        <Detail name="Why">{channel.reason}</Detail>
        <IdDetail name="Peer" id={channel.nodeId} />
        <IdDetail name="Closing" id={channel.closingTxid} />
      </Details>
      <Link to="/" className="button primary">
        Done
      </Link>
    </Screen>
  );
}
