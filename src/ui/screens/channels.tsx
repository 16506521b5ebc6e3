import { ChannelSummary } from '../components/channel-summary.tsx';
import { Icon } from '../components/icon.tsx';
import { Link } from '../components/link.tsx';
import { MineButton } from '../components/mine-button.tsx';
import { Screen } from '../components/screen.tsx';
import { useWallet } from '../state/wallet.ts';

export default function Channels() {
  const { channels } = useWallet();
  const blocksNeeded = Math.max(
    ...channels.map(({ state, confirmations, confirmationsRequired }) =>
      state === 'opening' ? confirmationsRequired - confirmations : 0,
    ),
  );
  return (
    <Screen title="Channels">
      {channels.length === 0 ? (
        <p className="empty">
          No channels yet. A channel sets coins aside with another node, so that payments take an instant and cost
          almost nothing.
        </p>
      ) : (
        <ul className="stack tight">
          {channels.map((channel) => (
            <li key={channel.channelId}>
              <Link to={`/channels/${channel.channelId}`} className="card-link">
                <ChannelSummary channel={channel} />
              </Link>
            </li>
          ))}
        </ul>
      )}
      <div className="stack tight">
        {blocksNeeded > 0 && <MineButton blocks={blocksNeeded} />}
        <Link to="/channels/open" className="button primary">
          <Icon name="plus" />
          Open a channel
        </Link>
      </div>
    </Screen>
  );
}
