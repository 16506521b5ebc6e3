import type { Msat } from '../../values/amounts.ts';
import type { ChannelDetails } from '../../wallet/app-api.ts';
import { t } from '../languages/words.ts';
import { useWallet } from '../state/wallet.ts';
import { peerNameOf, shareOf, stateOf } from '../text/channel-words.ts';
import { absenceOf } from '../text/closing-words.ts';
import { formatRounded, formatSats } from '../text/format.ts';
import { Amount } from './amount.tsx';
import '../styles/channels.css';

/** Whom a channel is with, how it stands, and which way its money can move. */
export function ChannelSummary({ channel }: { channel: ChannelDetails }) {
  const wallet = useWallet();
  const absence = absenceOf(wallet.peers.find(({ nodeId }) => nodeId === channel.nodeId));
  return (
    <div className="card channel" data-testid="channel" data-state={channel.state} data-usable={channel.isUsable}>
      <div className="channel-title">
        <strong>{peerNameOf(channel, wallet)}</strong>
        <span className="badge">{stateOf(channel)}</span>
      </div>
      {channel.isUsable ? <Room {...channel} /> : <Share channel={channel} />}
      {absence && <bdi className="hint quoted">{absence}</bdi>}
    </div>
  );
}

export function ChannelTotals() {
  return (
    <div className="channel channel-totals">
      <h2>{t.channels.together}</h2>
      <Room {...useWallet().balances} />
    </div>
  );
}

/** The bar only draws the two figures below it, so it says nothing to a screen reader. */
function Room({ sendable, receivable }: { sendable: Msat; receivable: Msat }) {
  return (
    <>
      <div className="room-bar">
        {sendable > 0n && <span className="to-send" style={{ flexGrow: Number(sendable) }} />}
        {receivable > 0n && <span className="to-receive" style={{ flexGrow: Number(receivable) }} />}
      </div>
      <dl>
        <div>
          <dt className="hint room-key to-send">{t.channels.canSend}</dt>
          <dd>
            <Amount>{formatRounded(sendable)}</Amount>
          </dd>
        </div>
        <div>
          <dt className="hint room-key to-receive">{t.channels.canReceive}</dt>
          <dd>
            <Amount>{formatRounded(receivable)}</Amount>
          </dd>
        </div>
      </dl>
    </>
  );
}

/** While nothing can move, what matters is whose the money is. */
function Share({ channel }: { channel: ChannelDetails }) {
  return (
    <>
      <div className="channel-bar">
        <div className="channel-share" style={{ width: `${shareOf([channel]) * 100}%` }} />
      </div>
      <dl>
        <div>
          <dt className="hint">{t.channels.yours}</dt>
          <dd>
            <Amount>{formatRounded(channel.balance)}</Amount>
          </dd>
        </div>
        <div>
          <dt className="hint">{t.channels.one.capacity}</dt>
          <dd>
            <Amount>{formatSats(channel.capacity)}</Amount>
          </dd>
        </div>
      </dl>
    </>
  );
}
