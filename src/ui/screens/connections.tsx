import { ConnectionSummary } from '../components/connection-summary.tsx';
import { Icon } from '../components/icon.tsx';
import { Link } from '../components/link.tsx';
import { Notice } from '../components/notice.tsx';
import { Screen } from '../components/screen.tsx';
import { useConnections } from '../state/connections.ts';

export default function Connections() {
  const { value: connections, problem } = useConnections();
  return (
    <Screen title="Connected apps" parent="/settings">
      <Notice tone="problem">{problem}</Notice>
      {connections?.length === 0 && (
        <p className="empty">
          No apps yet. With Nostr Wallet Connect, another app can pay and be paid through this wallet, within limits
          that you set.
        </p>
      )}
      {connections && connections.length > 0 && (
        <ul className="stack tight">
          {connections.map((connection) => (
            <li key={connection.id}>
              <Link to={`/apps/${connection.id}`} className="card-link">
                <ConnectionSummary connection={connection} />
              </Link>
            </li>
          ))}
        </ul>
      )}
      <Link to="/apps/new" className="button primary">
        <Icon name="plus" />
        Connect an app
      </Link>
      <p className="hint centred">Apps reach the wallet only while Leyden is open.</p>
    </Screen>
  );
}
