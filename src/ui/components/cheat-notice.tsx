import type { ClosedChannel } from '../../wallet/app-api.ts';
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
      <strong data-testid="cheat-notice">{peerNameOf(channel, wallet)} tried to cheat.</strong> It closed your channel
      with an old balance, which forfeits its share.{' '}
      {isClaiming
        ? 'Keep the wallet open while it claims the money.'
        : 'The claims are in your activity. Keep the wallet open until they are mined.'}
    </Notice>
  );
}

export function CheatNotices() {
  return useWallet()
    .closedChannels.filter(({ peerCheated, closedAt }) => peerCheated && Date.now() - closedAt < NEWS_MS)
    .map((channel) => <CheatNotice key={channel.channelId} channel={channel} />);
}
