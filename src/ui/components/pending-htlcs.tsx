import { useWallet } from '../state/wallet.ts';
import { abbreviate, formatExact } from '../text/format.ts';
import { deadlineOf, htlcWaitOf, type PendingHtlc } from '../text/htlc-words.ts';

function Htlc({ htlc }: { htlc: PendingHtlc }) {
  const { direction, id, amount, paymentHash, isDust, skimmedFee, state } = htlc;
  const deadline = deadlineOf(htlc, useWallet().status.height);
  const isOutbound = direction === 'outbound';
  return (
    <li className="card pending-htlc" data-testid="pending-htlc" data-state={state}>
      <div className="channel-title">
        <strong>{formatExact(amount)}</strong>
        <span className="badge">{isOutbound ? 'Going out' : 'Coming in'}</span>
      </div>
      <p className="hint">{htlcWaitOf(htlc)}</p>
      {deadline && <p className="when">{deadline}</p>}
      {skimmedFee ? (
        <p className="hint">
          {isOutbound ? 'You' : 'The peer'} kept a further {formatExact(skimmedFee)} as a fee.
        </p>
      ) : null}
      {isDust && <p className="hint">Too small to claim on chain: a force close now could give it to the miners.</p>}
      <p className="hint">
        Payment{' '}
        <span className="code" title={paymentHash}>
          {abbreviate(paymentHash)}
        </span>
        {id !== undefined && `, no.\u00a0${id}`}
      </p>
    </li>
  );
}

/** The payments that are under way in a channel: what each waits for, and until when. */
export function PendingHtlcs({ htlcs }: { htlcs: readonly PendingHtlc[] }) {
  if (htlcs.length === 0) return null;
  return (
    <section className="stack tight">
      <h2>Payments in flight</h2>
      <ul className="stack tight">
        {htlcs.map((htlc, place) => (
          <Htlc key={place} htlc={htlc} />
        ))}
      </ul>
    </section>
  );
}
