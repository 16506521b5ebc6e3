import type { ClosedChannel } from '../../wallet/app-api.ts';
import { t } from '../languages/words.ts';
import { useWallet } from '../state/wallet.ts';
import { peerNameOf } from '../text/channel-words.ts';
import { Notice } from './notice.tsx';

/** How long the home screen tells of a cheat. The channel's own screen always does. */
const NEWS_MS = 7 * 24 * 3600_000;

export function CheatNotice({ channel }: { channel: ClosedChannel }) {
  const wallet = useWallet();
  const isClaiming = wallet.closingFunds.some(({ channelId }) => channelId === channel.channelId);
  return (
    <Notice tone="caution">
      <strong data-testid="cheat-notice">{t.channels.cheat.title(peerNameOf(channel, wallet))}</strong>{' '}
      {t.channels.cheat.what} {isClaiming ? t.channels.cheat.claiming : t.channels.cheat.claimed}
    </Notice>
  );
}

export function CheatNotices() {
  return useWallet()
    .closedChannels.filter(({ peerCheated, closedAt }) => peerCheated && Date.now() - closedAt < NEWS_MS)
    .map((channel) => <CheatNotice key={channel.channelId} channel={channel} />);
}
