import type { AppConnection } from '../../wallet/app-api.ts';
import { t } from '../languages/words.ts';
import { canPay } from '../text/connection-words.ts';
import { formatExact } from '../text/format.ts';
import { Amount } from './amount.tsx';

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
        <span className="badge">{t.settings.apps.statuses[status]}</span>
      </div>
      {budget && (
        <div className="channel-bar">
          <div className="channel-share" style={{ width: `${((spent + inFlight) * 100n) / budget.amount}%` }} />
        </div>
      )}
      {canPay(methods) ? (
        <dl>
          <div>
            <dt className="hint">{t.settings.apps.spent}</dt>
            <dd data-testid="connection-spent" data-msat={spent}>
              <Amount>{formatExact(spent)}</Amount>
            </dd>
          </div>
          <div>
            <dt className="hint">{t.settings.apps.left}</dt>
            <dd>{remaining === undefined ? t.settings.apps.noLimit : <Amount>{formatExact(remaining)}</Amount>}</dd>
          </div>
        </dl>
      ) : (
        <p className="hint">{t.settings.apps.cannotSpend}</p>
      )}
    </div>
  );
}
