import type { ChannelDetails } from '../../wallet/app-api.ts';
import { useWallet } from '../state/wallet.ts';
import { peerNameOf, shareOf, stateOf } from '../text/channel-words.ts';
import { absenceOf } from '../text/closing-words.ts';
import { formatRounded, formatSats } from '../text/format.ts';

/** Whom a channel is with, how it stands, and which way its money can move. */
export function ChannelSummary({ channel }: { channel: ChannelDetails }) {
  const wallet = useWallet();
  const absence = absenceOf(wallet.peers.find(({ nodeId }) => nodeId === channel.nodeId));
  const figures = channel.isUsable
    ? { 'Can send': formatRounded(channel.sendable), 'Can receive': formatRounded(channel.receivable) }
    : { Yours: formatRounded(channel.balance), Capacity: formatSats(channel.capacity) };
  return (
    <div className="card channel" data-testid="channel" data-state={channel.state} data-usable={channel.isUsable}>
      <div className="channel-title">
        <strong>{peerNameOf(channel, wallet)}</strong>
        <span className="badge">{stateOf(channel)}</span>
      </div>
      <div className="channel-bar">
        <div className="channel-share" style={{ width: `${shareOf([channel]) * 100}%` }} />
      </div>
      <dl>
        {Object.entries(figures).map(([name, amount]) => (
          <div key={name}>
            <dt className="hint">{name}</dt>
            <dd>{amount}</dd>
          </div>
        ))}
      </dl>
      {absence && <bdi className="hint quoted">{absence}</bdi>}
    </div>
  );
}
