import { t } from '../languages/words.ts';
import { useWallet } from '../state/wallet.ts';
import { abbreviate, formatExact } from '../text/format.ts';
import { deadlineOf, htlcWaitOf, type PendingHtlc } from '../text/htlc-words.ts';
import { Amount } from './amount.tsx';

function Htlc({ htlc }: { htlc: PendingHtlc }) {
  const { direction, id, amount, paymentHash, isDust, skimmedFee, state } = htlc;
  const deadline = deadlineOf(htlc, useWallet().status.height);
  const isOutbound = direction === 'outbound';
  return (
    <li className="card pending-htlc" data-testid="pending-htlc" data-state={state}>
      <div className="channel-title">
        <strong>
          <Amount>{formatExact(amount)}</Amount>
        </strong>
        <span className="badge">{isOutbound ? t.channels.htlcs.goingOut : t.channels.htlcs.comingIn}</span>
      </div>
      <p className="hint">{htlcWaitOf(htlc)}</p>
      {deadline && <p className="when">{deadline}</p>}
      {skimmedFee ? (
        <p className="hint">{t.channels.htlcs[isOutbound ? 'youKept' : 'peerKept'](formatExact(skimmedFee))}</p>
      ) : null}
      {isDust && <p className="hint">{t.channels.htlcs.dust}</p>}
      <p className="hint">
        {t.channels.htlcs.payment}{' '}
        <span className="code" title={paymentHash}>
          {abbreviate(paymentHash)}
        </span>
        {id !== undefined && `, ${t.channels.htlcs.number(`${id}`)}`}
      </p>
    </li>
  );
}

/** The payments that are under way in a channel: what each waits for, and until when. */
export function PendingHtlcs({ htlcs }: { htlcs: readonly PendingHtlc[] }) {
  if (htlcs.length === 0) return null;
  return (
    <section className="stack tight">
      <h2>{t.channels.htlcs.title}</h2>
      <ul className="stack tight">
        {htlcs.map((htlc, place) => (
          <Htlc key={place} htlc={htlc} />
        ))}
      </ul>
    </section>
  );
}
