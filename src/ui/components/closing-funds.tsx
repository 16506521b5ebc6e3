import { toSat } from '../../values/amounts.ts';
import type { ClosingFunds } from '../../wallet/app-api.ts';
import { t } from '../languages/words.ts';
import { useWallet } from '../state/wallet.ts';
import { peerNameOf } from '../text/channel-words.ts';
import { blocksToMine, returnOf, waitOf } from '../text/closing-words.ts';
import { formatRounded } from '../text/format.ts';
import { Amount } from './amount.tsx';
import { Link } from './link.tsx';
import { MineButton } from './mine-button.tsx';

function Fund({ fund }: { fund: ClosingFunds }) {
  const wallet = useWallet();
  const when = returnOf(fund, wallet.status.height);
  return (
    <div
      className="card closing-fund"
      data-testid="closing-fund"
      data-waits-for={fund.waitsFor}
      data-sats={toSat(fund.amount)}
    >
      <div className="channel-title">
        <strong>
          <Amount>{formatRounded(fund.amount)}</Amount>
        </strong>
        <span className="hint">{peerNameOf(fund, wallet)}</span>
      </div>
      <p className="hint">{waitOf(fund)}</p>
      {when && <p className="when">{when}</p>}
    </div>
  );
}

/** Money on its way back from channels: what each part waits for, and until when. `linked` leads to its channel. */
export function ClosingFundsList({ funds, linked = false }: { funds: readonly ClosingFunds[]; linked?: boolean }) {
  const blocks = blocksToMine(funds, useWallet().status.height);
  if (funds.length === 0) return null;
  return (
    <section className="stack tight">
      <h2>{t.channels.funds.title}</h2>
      <ul className="stack tight">
        {funds.map((fund, place) => (
          <li key={place}>
            {linked ? (
              <Link to={`/channels/${fund.channelId}`} className="card-link">
                <Fund fund={fund} />
              </Link>
            ) : (
              <Fund fund={fund} />
            )}
          </li>
        ))}
      </ul>
      {blocks > 0 && <MineButton blocks={blocks} />}
    </section>
  );
}
