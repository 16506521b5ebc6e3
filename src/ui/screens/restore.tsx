import { useId, useState } from 'react';
import { LeydenError } from '../../values/errors.ts';
import type { NetworkChoice, RestoreOutcome, RestoreProgress, RestoreSource } from '../../wallet/app-api.ts';
import { Button } from '../components/button.tsx';
import { Field } from '../components/field.tsx';
import { Form } from '../components/form.tsx';
import { Link } from '../components/link.tsx';
import { Notice } from '../components/notice.tsx';
import { Question } from '../components/question.tsx';
import { AskAboutStaleBackup, RestoreStatus } from '../components/restore-parts.tsx';
import { Screen } from '../components/screen.tsx';
import { enterWallet } from '../state/enter-wallet.ts';
import { useAction } from '../state/use-action.ts';
import { api } from '../state/worker.ts';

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
      <Screen title="Restore a wallet">
        <Form action={restore} submit="Restore">
          <Field
            label="Recovery phrase"
            hint="Its 12 to 24 words, in order. Numbers, capitals and line breaks do not matter."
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
          <BackupFailed problem={outcome.problem} run={() => restoreFrom({ kind: 'phraseAlone' })} />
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
          {picked ? 'Do not use a file' : 'I have a backup file'}
        </Button>
      </Screen>
    </main>
  );
}

async function contentOf(file: File | undefined): Promise<Uint8Array> {
  if (!file) throw new LeydenError('invalidArgument', 'Choose your backup file first.');
  if (file.size > MAX_FILE_BYTES) throw new LeydenError('invalidArgument', 'That file is too large to be a backup.');
  return new Uint8Array(await file.arrayBuffer());
}

function FileField({ onPick }: { onPick(file: File | undefined): void }) {
  const id = useId();
  return (
    <div className="field">
      <label htmlFor={id}>Backup file</label>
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
        {isFromFile && 'Channels that were used after the file was saved will close. Stop the wallet anywhere else.'}
        {!isFromFile && hasServer && 'Your channels and history come from the backup server. Any other device stops.'}
        {!isFromFile && !hasServer && (
          <>
            No backup server is set, so only on-chain coins come back, and channels close.{' '}
            <Link to="/network" className="text-link">
              Set the server that you used
            </Link>
          </>
        )}
      </p>
      <Notice tone="caution">
        {realm === 'mainnet'
          ? 'Whoever controls this site or this browser can take all that the phrase guards.'
          : `This is ${realm === 'sandbox' ? 'a sandbox' : 'a test network'}, so do not enter a phrase that guards real bitcoin.`}
      </Notice>
    </>
  );
}

interface Asking {
  run(): Promise<void>;
  onCancel(): void;
}

function NoBackup({ run, onCancel }: Asking) {
  const answer = { words: 'Go on', testId: 'restore-phrase-alone', run };
  return (
    <Question title="The server has no backup for this phrase" refusal="Cancel" answer={answer} onCancel={onCancel}>
      <p className="soft">If you used another server, or have a recent backup file, try that first. With neither:</p>
      <ul className="consequences">
        <li>
          <strong>On-chain coins come back</strong>
          Your Lightning history does not.
        </li>
        <li>
          <strong>Channels close</strong>
          Your share returns on chain once the wallet reaches each peer that kept a note for you. Choose the same
          liquidity provider in Settings.
        </li>
      </ul>
    </Question>
  );
}

function BackupFailed({ problem, run }: { problem: string; run(): Promise<void> }) {
  const [isAsking, setAsking] = useState(false);
  const answer = { words: 'Go on', testId: 'restore-phrase-alone', run };
  return (
    <>
      <Notice tone="problem">
        <strong>Your backup could not be fetched.</strong> That does not mean there is none. {problem}
      </Notice>
      {isAsking ? (
        <Question title="Go on without the backup?" refusal="Wait" answer={answer} onCancel={() => setAsking(false)}>
          <p className="soft">
            You get your on-chain coins. Lightning stays paused until the server answers. If you turn backup off
            instead, your channels close. Until then, nothing here guards them.
          </p>
        </Question>
      ) : (
        <Button look="quiet" onClick={() => setAsking(true)} data-testid="restore-without-backup">
          Go on without it…
        </Button>
      )}
    </>
  );
}
