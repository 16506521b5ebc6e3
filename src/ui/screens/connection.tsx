import { useState } from 'react';
import type { AppConnection } from '../../wallet/app-api.ts';
import { Button } from '../components/button.tsx';
import { ConnectionSummary } from '../components/connection-summary.tsx';
import { Detail, Details } from '../components/details.tsx';
import { Empty } from '../components/empty.tsx';
import { Loading } from '../components/loading.tsx';
import { Notice } from '../components/notice.tsx';
import { Question } from '../components/question.tsx';
import { Screen } from '../components/screen.tsx';
import { t } from '../languages/words.ts';
import { useConnections } from '../state/connections.ts';
import { navigate } from '../state/router.ts';
import { api } from '../state/worker.ts';
import { formatDateTime, formatExact } from '../text/format.ts';
import { troubleText } from '../text/problem-text.ts';

export default function Connection({ id }: { id: string }) {
  const { value: connections, problem } = useConnections();
  const connection = connections?.find((each) => each.id === id);
  return (
    <Screen title={t.settings.apps.one} parent="/apps">
      <Notice tone="problem">{problem}</Notice>
      {!connections && !problem && <Loading />}
      {connection ? <Terms connection={connection} /> : connections && <Empty>{t.settings.apps.unknown}</Empty>}
    </Screen>
  );
}

function Terms({ connection }: { connection: AppConnection }) {
  const { id, methods, budget, inFlight, renewsAt, expiresAt, createdAt, relay, relayProblem } = connection;
  return (
    <>
      <ConnectionSummary connection={connection} />
      <Notice tone="caution">{troubleText('server', relayProblem)}</Notice>
      <Details>
        <Detail name={t.settings.apps.inFlight}>{inFlight > 0n && formatExact(inFlight)}</Detail>
        <Detail name={t.settings.apps.budget}>{budget && formatExact(budget.amount)}</Detail>
        <Detail name={t.settings.apps.renews}>
          {budget && (renewsAt ? formatDateTime(renewsAt) : t.common.never)}
        </Detail>
        <Detail name={t.settings.apps.expires}>{expiresAt ? formatDateTime(expiresAt) : t.common.never}</Detail>
        <Detail name={t.settings.apps.connected}>{formatDateTime(createdAt)}</Detail>
        <Detail name={t.settings.apps.relay}>{relay}</Detail>
      </Details>
      <section className="card stack tight">
        <h2>{t.settings.apps.may}</h2>
        <ul className="points">
          {methods.map((method) => (
            <li key={method}>{t.settings.apps.methods[method]}</li>
          ))}
        </ul>
      </section>
      <Revoke id={id} />
    </>
  );
}

function Revoke({ id }: { id: string }) {
  const [isAsking, setAsking] = useState(false);
  if (!isAsking) {
    return (
      <Button look="danger" onClick={() => setAsking(true)}>
        {t.settings.apps.revoke}
      </Button>
    );
  }
  const run = () => api.revokeApp(id).then(() => navigate('/apps', { replace: true }));
  const answer = { words: t.settings.apps.revokeIt, testId: 'connection-revoke-confirm', run };
  return (
    <Question
      title={t.settings.apps.revokeQuestion}
      refusal={t.settings.apps.keepIt}
      answer={answer}
      onCancel={() => setAsking(false)}
    >
      <p className="soft">{t.settings.apps.revokeMeans}</p>
    </Question>
  );
}
