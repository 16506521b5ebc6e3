import { msat } from '../../values/amounts.ts';
import { formatShortChannelId } from '../../values/ids.ts';
import type { Activity } from '../../wallet/app-api.ts';
import { t } from '../languages/words.ts';
import { useWallet } from '../state/wallet.ts';
import { peerNameOf } from '../text/channel-words.ts';
import { formatExact, formatNumber } from '../text/format.ts';
import { stopsOf, type TakenRoute } from '../text/route-stops.ts';
import { Amount } from './amount.tsx';
import { Disclosure } from './disclosure.tsx';

/** The nodes that a Lightning payment of ours went through, and what each kept. For any other item it shows nothing. */
export function PaymentRoute({ item }: { item: Activity }) {
  const routes = (item.kind === 'lightning' && item.routes) || [];
  if (routes.length === 0) return null;
  const words = t.channels.route;
  return (
    <Disclosure title={words.title} testId="payment-route">
      {routes.map((route, place) => (
        <div key={place} className="stack tight">
          {routes.length > 1 && (
            <p className="hint">
              <Amount>
                {words.part(formatNumber(place + 1), formatNumber(routes.length), formatExact(route.delivered))}
              </Amount>
            </p>
          )}
          <Route route={route} />
        </div>
      ))}
    </Disclosure>
  );
}

function Route({ route }: { route: TakenRoute }) {
  const wallet = useWallet();
  const words = t.channels.route;
  return (
    <ol className="route">
      <li>
        <strong>{words.you}</strong>
        <span>
          <Amount>{words.sent(formatExact(msat(route.delivered + route.fee)))}</Amount>
        </span>
      </li>
      {stopsOf(route).map(({ nodeId, onward, fee }, place) => (
        <li key={place} data-testid="route-stop" data-msat={fee}>
          <strong title={nodeId}>{nodeId ? peerNameOf({ nodeId }, wallet) : words.hidden}</strong>
          <span>{words.kept(formatExact(fee))}</span>
          {onward !== undefined && <small>{words.onward(formatShortChannelId(onward))}</small>}
        </li>
      ))}
      <li>
        <strong>{words.recipient}</strong>
        <span>
          <Amount>{words.got(formatExact(route.delivered))}</Amount>
        </span>
      </li>
    </ol>
  );
}
