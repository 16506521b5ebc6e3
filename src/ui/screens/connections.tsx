import { ConnectionSummary } from '../components/connection-summary.tsx';
import { Empty } from '../components/empty.tsx';
import { Icon } from '../components/icon.tsx';
import { Link } from '../components/link.tsx';
import { Loading } from '../components/loading.tsx';
import { Notice } from '../components/notice.tsx';
import { Screen } from '../components/screen.tsx';
import { t } from '../languages/words.ts';
import { useConnections } from '../state/connections.ts';

export default function Connections() {
  const { value: connections, problem } = useConnections();
  return (
    <Screen title={t.settings.apps.title} parent="/settings">
      <Notice tone="problem">{problem}</Notice>
      {!connections && !problem && <Loading />}
      {connections?.length === 0 && (
        <Empty icon="apps" title={t.settings.apps.none}>
          {t.settings.apps.what}
        </Empty>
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
        {t.settings.apps.connect}
      </Link>
      <p className="hint centred">{t.settings.apps.whileOpen}</p>
    </Screen>
  );
}
