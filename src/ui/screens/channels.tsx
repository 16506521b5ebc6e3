import { ChannelSummary, ChannelTotals } from '../components/channel-summary.tsx';
import { ClosingFeesWarning } from '../components/closing-fees-warning.tsx';
import { ClosingFundsList } from '../components/closing-funds.tsx';
import { Empty } from '../components/empty.tsx';
import { Icon } from '../components/icon.tsx';
import { Link } from '../components/link.tsx';
import { MineButton } from '../components/mine-button.tsx';
import { Screen } from '../components/screen.tsx';
import { t } from '../languages/words.ts';
import { useWallet } from '../state/wallet.ts';
import { peerNameOf } from '../text/channel-words.ts';
import { formatWhen } from '../text/format.ts';
import { closureText } from '../text/problem-text.ts';

export default function Channels() {
  const { channels, closingFunds, closedChannels, provider } = useWallet();
  const blocksNeeded = Math.max(
    ...channels.map(({ state, confirmations, confirmationsRequired }) =>
      state === 'opening' ? confirmationsRequired - confirmations : 0,
    ),
  );
  return (
    <Screen title={t.channels.title} parent={null}>
      {channels.filter(({ isUsable }) => isUsable).length > 1 && <ChannelTotals />}
      {channels.length === 0 ? (
        <Empty icon="channel" title={closedChannels.length > 0 ? t.channels.noneOpen : t.channels.noneYet}>
          {t.channels.whatTheyAre}
        </Empty>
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
          {t.channels.open.title}
        </Link>
        {provider && (
          <Link to="/channels/buy" className="button quiet">
            {t.channels.buy.action}
          </Link>
        )}
      </div>
      <ClosingFeesWarning />
      <ClosingFundsList funds={closingFunds} linked />
      {closedChannels.length > 0 && <ClosedChannels />}
    </Screen>
  );
}

function ClosedChannels() {
  const wallet = useWallet();
  return (
    <section className="stack tight">
      <h2>{t.channels.closedHeading}</h2>
      <ul className="stack tight">
        {wallet.closedChannels.map((channel) => (
          <li key={channel.channelId}>
            <Link to={`/channels/${channel.channelId}`} className="card-link">
              <div className="card channel" data-testid="closed-channel">
                <div className="channel-title">
                  <strong>{peerNameOf(channel, wallet)}</strong>
                  <span className="hint">{formatWhen(channel.closedAt)}</span>
                </div>
                <bdi className="hint quoted">{closureText(channel)}</bdi>
              </div>
            </Link>
          </li>
        ))}
      </ul>
    </section>
  );
}
