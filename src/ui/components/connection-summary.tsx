import type { AppConnection } from '../../wallet/app-api.ts';
import { canPay, STATUS_WORDS } from '../text/connection-words.ts';
import { formatExact } from '../text/format.ts';

/** Which app it is, whether it can be reached, and what it has spent. */
export function ConnectionSummary({ connection }: { connection: AppConnection }) {
  const { name, status, methods, budget, spent, inFlight, remaining } = connection;
  return (
    <div
      className="card channel"
      data-testid="connection-summary"
      data-status={status}
      data-usable={status === 'listening'}
    >
      <div className="channel-title">
        <strong>
          <bdi className="quoted">{name}</bdi>
        </strong>
        <span className="badge">{STATUS_WORDS[status]}</span>
      </div>
      {budget && (
        <div className="channel-bar">
          <div className="channel-share" style={{ width: `${((spent + inFlight) * 100n) / budget.amount}%` }} />
        </div>
      )}
      {canPay(methods) ? (
        <dl>
          <div>
            <dt className="hint">Spent</dt>
            <dd data-testid="connection-spent" data-msat={spent}>
              {formatExact(spent)}
            </dd>
          </div>
          <div>
            <dt className="hint">Left</dt>
            <dd>{remaining === undefined ? 'No limit' : formatExact(remaining)}</dd>
          </div>
        </dl>
      ) : (
        <p className="hint">It cannot spend.</p>
      )}
    </div>
  );
}
