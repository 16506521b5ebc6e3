import { formatShortChannelId } from '../../values/ids.ts';
import type { ClosedChannel } from '../../wallet/app-api.ts';
import { Amount } from '../components/amount.tsx';
import { SpeedUp } from '../components/bump-fee.tsx';
import { ChannelSummary } from '../components/channel-summary.tsx';
import { CheatNotice } from '../components/cheat-notice.tsx';
import { CloseChannel } from '../components/close-channel.tsx';
import { ClosingFeesWarning } from '../components/closing-fees-warning.tsx';
import { ClosingFundsList } from '../components/closing-funds.tsx';
import { Detail, Details, IdDetail } from '../components/details.tsx';
import { Disclosure } from '../components/disclosure.tsx';
import { Empty } from '../components/empty.tsx';
import { Link } from '../components/link.tsx';
import { MineButton } from '../components/mine-button.tsx';
import { Notice } from '../components/notice.tsx';
import { PendingHtlcs } from '../components/pending-htlcs.tsx';
import { HeldBackClose } from '../components/risky-close.tsx';
import { Screen } from '../components/screen.tsx';
import { t } from '../languages/words.ts';
import { useWallet } from '../state/wallet.ts';
import { fundingCautionOf, peerNameOf } from '../text/channel-words.ts';
import { formatDateTime, formatExact, formatRounded, formatSats } from '../text/format.ts';
import { closureText } from '../text/problem-text.ts';

export default function Channel({ id }: { id: string }) {
  const { channels, closedChannels } = useWallet();
  const channel = channels.find(({ channelId }) => channelId === id);
  if (!channel) {
    const closed = closedChannels.find(({ channelId }) => channelId === id);
    if (closed) return <Closed channel={closed} />;
    return (
      <Screen title={t.channels.one.title} parent="/channels">
        <div role="status">
          <Empty icon="channel">{t.channels.one.unknown}</Empty>
        </div>
        <Link to="/" className="button primary">
          {t.common.done}
        </Link>
      </Screen>
    );
  }
  const { shortChannelId, funding } = channel;
  return (
    <Screen title={t.channels.one.title} parent="/channels">
      <ChannelSummary channel={channel} />
      <Notice tone="caution">{channel.shutdown && t.channels.stage[channel.shutdown]}</Notice>
      <Notice tone="caution">{fundingCautionOf(channel)}</Notice>
      <Notice tone="caution">{channel.unconfirmedState && t.backup.unconfirmed[channel.unconfirmedState]}</Notice>
      {channel.type === 'anchors' && <ClosingFeesWarning />}
      {channel.isFunder && channel.state !== 'closing' && channel.confirmations === 0 && (
        <SpeedUp txid={funding.txid} />
      )}
      <PendingHtlcs htlcs={channel.pendingHtlcs} />
      <Details>
        <Detail name={t.channels.one.capacity}>
          <Amount>{formatSats(channel.capacity)}</Amount>
        </Detail>
        <Detail name={t.channels.one.share}>
          <Amount>{formatRounded(channel.balance)}</Amount>
        </Detail>
        <Detail name={t.channels.one.reserve}>
          <Amount>{formatSats(channel.reserve)}</Amount>
        </Detail>
        <Detail name={t.channels.one.minSendable}>
          {channel.minSendable > 1_000n && formatExact(channel.minSendable)}
        </Detail>
        <Detail name={t.channels.one.minReceivable}>
          {channel.minReceivable > 1_000n && formatExact(channel.minReceivable)}
        </Detail>
      </Details>
      <Disclosure title={t.channels.one.technical}>
        <Details>
          <Detail name={t.channels.one.openedBy}>
            {channel.isFunder ? t.channels.one.you : t.channels.one.thePeer}
          </Detail>
          <Detail name={t.channels.one.type}>
            {channel.type === 'anchors' ? t.channels.one.anchors : t.channels.one.staticKey}
          </Detail>
          <Detail name={t.channels.one.visibleTo}>
            {channel.isPublic ? t.channels.one.everyone : t.channels.one.bothSides}
          </Detail>
          <Detail name={t.channels.one.shortId}>
            {shortChannelId !== undefined && formatShortChannelId(shortChannelId)}
          </Detail>
          <IdDetail name={t.channels.one.peer} id={channel.nodeId} />
          <IdDetail name={t.channels.one.funding} id={`${funding.txid}:${funding.index}`} />
          <IdDetail name={t.channels.one.closing} id={channel.closingTxid} />
        </Details>
      </Disclosure>
      {channel.shutdown === 'agreed' && <MineButton />}
      <CloseChannel channel={channel} />
    </Screen>
  );
}

function Closed({ channel }: { channel: ClosedChannel }) {
  const wallet = useWallet();
  const funds = wallet.closingFunds.filter(({ channelId }) => channelId === channel.channelId);
  return (
    <Screen title={t.channels.closed.title} parent="/channels">
      {channel.peerCheated && <CheatNotice channel={channel} />}
      <ClosingFundsList funds={funds} />
      <HeldBackClose funds={funds} />
      <Details>
        <Detail name={t.channels.closed.with}>{peerNameOf(channel, wallet)}</Detail>
        <Detail name={t.channels.closed.when}>{formatDateTime(channel.closedAt)}</Detail>
        <Detail name={t.channels.closed.why}>{closureText(channel)}</Detail>
        <IdDetail name={t.channels.one.peer} id={channel.nodeId} />
        <IdDetail name={t.channels.one.closing} id={channel.closingTxid} />
      </Details>
      <Link to="/" className="button primary">
        {t.common.done}
      </Link>
    </Screen>
  );
}
