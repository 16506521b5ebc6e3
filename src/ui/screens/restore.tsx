import { useId, useState } from 'react';
import type { NetworkChoice, RestoreOutcome, RestoreProgress, RestoreSource } from '../../wallet/app-api.ts';
import { Button } from '../components/button.tsx';
import { Field } from '../components/field.tsx';
import { Form } from '../components/form.tsx';
import { Link } from '../components/link.tsx';
import { Notice } from '../components/notice.tsx';
import { Question } from '../components/question.tsx';
import { AskAboutStaleBackup, RestoreStatus } from '../components/restore-parts.tsx';
import { Screen } from '../components/screen.tsx';
import { t } from '../languages/words.ts';
import { enterWallet } from '../state/enter-wallet.ts';
import { useAction } from '../state/use-action.ts';
import { api } from '../state/worker.ts';
import { Refusal, troubleText } from '../text/problem-text.ts';
import '../styles/settings.css';

/** Far above any real backup. A larger file is a wrong pick, and reading it could crash the tab. */
const MAX_FILE_BYTES = 500_000_000;

export default function Restore({ choice, progress }: { choice: NetworkChoice; progress?: RestoreProgress }) {
  const [phrase, setPhrase] = useState('');
  /** Absent unless the user asked to restore from a file. */
  const [picked, setPicked] = useState<{ file?: File }>();
  const [outcome, setOutcome] = useState<RestoreOutcome>();
  const forgetOutcome = () => setOutcome(undefined);

  async function restoreFrom(source: RestoreSource): Promise<void> {
    const next = await api.restoreWallet(phrase, source);
    if (next.kind === 'restored') enterWallet();
    else setOutcome(next);
  }
  const restore = useAction(async () => {
    forgetOutcome();
    await restoreFrom(picked ? { kind: 'file', content: await contentOf(picked.file) } : { kind: 'server' });
  });

  return (
    <main className="alone">
      <Screen title={t.backup.restore.title}>
        <Form action={restore} submit={t.backup.restore.submit}>
          <Field
            label={t.lock.phrase.title}
            hint={t.backup.restore.hint}
            value={phrase}
            onChange={(typed) => {
              setPhrase(typed);
              forgetOutcome();
            }}
            rows={4}
            multiline
          />
          {picked && <FileField onPick={(file) => setPicked({ file })} />}
          {!outcome && <Cautions choice={choice} isFromFile={picked !== undefined} />}
          <RestoreStatus progress={progress} />
        </Form>
        {outcome?.kind === 'stale' && (
          <AskAboutStaleBackup
            run={() => restoreFrom({ kind: 'server', acceptStale: true })}
            onCancel={forgetOutcome}
          />
        )}
        {outcome?.kind === 'noBackup' && (
          <NoBackup run={() => restoreFrom({ kind: 'phraseAlone' })} onCancel={forgetOutcome} />
        )}
        {outcome?.kind === 'failed' && (
          <BackupFailed
            problem={troubleText('server', outcome.problem)}
            run={() => restoreFrom({ kind: 'phraseAlone' })}
          />
        )}
        <Button
          look="quiet"
          disabled={restore.busy}
          onClick={() => {
            setPicked(picked ? undefined : {});
            forgetOutcome();
          }}
          data-testid="restore-use-file"
        >
          {picked ? t.backup.restore.noFile : t.backup.restore.useFile}
        </Button>
      </Screen>
    </main>
  );
}

async function contentOf(file: File | undefined): Promise<Uint8Array> {
  if (!file) throw new Refusal('invalidArgument', t.backup.restore.pickFirst);
  if (file.size > MAX_FILE_BYTES) throw new Refusal('invalidArgument', t.backup.restore.tooLarge);
  return new Uint8Array(await file.arrayBuffer());
}

function FileField({ onPick }: { onPick(file: File | undefined): void }) {
  const id = useId();
  return (
    <div className="field">
      <label htmlFor={id}>{t.backup.file.title}</label>
      <input id={id} type="file" className="control" onChange={(event) => onPick(event.target.files?.[0])} />
    </div>
  );
}

function Cautions({ choice, isFromFile }: { choice: NetworkChoice; isFromFile: boolean }) {
  const realm = choice.network;
  const hasServer = choice.network === 'sandbox' || choice.servers.backup !== undefined;
  return (
    <>
      <p className="hint">
        {isFromFile && t.backup.restore.fromFile}
        {!isFromFile && hasServer && t.backup.restore.fromServer}
        {!isFromFile && !hasServer && (
          <>
            {t.backup.restore.noServer}{' '}
            <Link to="/network" className="text-link">
              {t.backup.restore.setServer}
            </Link>
          </>
        )}
      </p>
      <Notice tone="caution">
        {t.backup.restore.cautions[realm === 'mainnet' || realm === 'sandbox' ? realm : 'test']}
      </Notice>
    </>
  );
}

interface Asking {
  run(): Promise<void>;
  onCancel(): void;
}

function NoBackup({ run, onCancel }: Asking) {
  const answer = { words: t.backup.restore.goOn, testId: 'restore-phrase-alone', run };
  return (
    <Question title={t.backup.restore.none.question} refusal={t.common.cancel} answer={answer} onCancel={onCancel}>
      <p className="soft">{t.backup.restore.none.advice}</p>
      <ul className="consequences">
        <li>
          <strong>{t.backup.restore.none.coins}</strong>
          {t.backup.restore.none.coinsWhy}
        </li>
        <li>
          <strong>{t.backup.restore.none.channels}</strong>
          {t.backup.restore.none.channelsWhy}
        </li>
      </ul>
    </Question>
  );
}

function BackupFailed({ problem, run }: { problem: string; run(): Promise<void> }) {
  const [isAsking, setAsking] = useState(false);
  const answer = { words: t.backup.restore.goOn, testId: 'restore-phrase-alone', run };
  return (
    <>
      <Notice tone="problem">
        <strong>{t.backup.restore.failed.title}</strong> {t.backup.restore.failed.meaning} {problem}
      </Notice>
      {isAsking ? (
        <Question
          title={t.backup.restore.failed.question}
          refusal={t.backup.restore.failed.no}
          answer={answer}
          onCancel={() => setAsking(false)}
        >
          <p className="soft">{t.backup.restore.failed.what}</p>
        </Question>
      ) : (
        <Button look="quiet" onClick={() => setAsking(true)} data-testid="restore-without-backup">
          {t.backup.restore.failed.ask}
        </Button>
      )}
    </>
  );
}
