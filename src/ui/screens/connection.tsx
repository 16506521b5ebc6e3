import { useState } from 'react';
import type { AppConnection } from '../../wallet/app-api.ts';
import { Button } from '../components/button.tsx';
import { ConnectionSummary } from '../components/connection-summary.tsx';
import { Detail, Details } from '../components/details.tsx';
import { Notice } from '../components/notice.tsx';
import { Question } from '../components/question.tsx';
import { Screen } from '../components/screen.tsx';
import { useConnections } from '../state/connections.ts';
import { navigate } from '../state/router.ts';
import { api } from '../state/worker.ts';
import { METHOD_WORDS } from '../text/connection-words.ts';
import { formatDateTime, formatExact } from '../text/format.ts';

export default function Connection({ id }: { id: string }) {
  const { value: connections, problem } = useConnections();
  const connection = connections?.find((each) => each.id === id);
  return (
    <Screen title="Connected app" parent="/apps">
      <Notice tone="problem">{problem}</Notice>
      {connection ? (
        <Terms connection={connection} />
      ) : (
        connections && <p className="empty">This app is not connected.</p>
      )}
    </Screen>
  );
}

function Terms({ connection }: { connection: AppConnection }) {
  const { id, methods, budget, inFlight, renewsAt, expiresAt, createdAt, relay, relayProblem } = connection;
  return (
    <>
      <ConnectionSummary connection={connection} />
      <Notice tone="caution">{relayProblem}</Notice>
      <Details>
        <Detail name="In flight">{inFlight > 0n && formatExact(inFlight)}</Detail>
        <Detail name="Budget">{budget && formatExact(budget.amount)}</Detail>
        <Detail name="Renews">{budget && (renewsAt ? formatDateTime(renewsAt) : 'Never')}</Detail>
        <Detail name="Expires">{expiresAt ? formatDateTime(expiresAt) : 'Never'}</Detail>
        <Detail name="Connected">{formatDateTime(createdAt)}</Detail>
        <Detail name="Relay">{relay}</Detail>
      </Details>
      <section className="stack tight">
        <h2>It may</h2>
        <ul className="points">
          {methods.map((method) => (
            <li key={method}>{METHOD_WORDS[method]}</li>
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
        Revoke…
      </Button>
    );
  }
  const run = () => api.revokeApp(id).then(() => navigate('/apps', { replace: true }));
  const answer = { words: 'Revoke it', testId: 'connection-revoke-confirm', run };
  return (
    <Question title="Revoke this app?" refusal="Keep it" answer={answer} onCancel={() => setAsking(false)}>
      <p className="soft">Its code stops working for good. Payments already in flight cannot be called back.</p>
    </Question>
  );
}
