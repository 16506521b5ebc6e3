/** The screens that stand in for the wallet while it cannot be shown. */
import type { ReactNode } from 'react';
import type { AppState } from '../../wallet/app-api.ts';
import { SaveBackupFile } from '../components/backup-file.tsx';
import { Button } from '../components/button.tsx';
import { Heading } from '../components/heading.tsx';
import { Jar } from '../components/jar.tsx';
import { Link } from '../components/link.tsx';
import { Notice } from '../components/notice.tsx';
import { SaveLog } from '../components/save-log.tsx';
import { UpdateOffer } from '../components/update-offer.tsx';
import { t } from '../languages/words.ts';
import { navigate } from '../state/router.ts';
import { fetchAppAgain } from '../state/update.ts';
import { useAction } from '../state/use-action.ts';
import { api } from '../state/worker.ts';

export function Interruption({ title, story, children }: { title: string; story: string; children: ReactNode }) {
  return (
    <main className="cover">
      <div className="cover-story">
        <Jar charge={0} />
        <Heading>{title}</Heading>
        <p className="soft">{story}</p>
      </div>
      <div className="stack tight">{children}</div>
    </main>
  );
}

export function OtherNetwork() {
  return (
    <Link to="/network" className="button quiet">
      {t.install.otherNetwork}
    </Link>
  );
}

export function Starting() {
  return (
    <main className="starting" aria-busy="true">
      <Jar charge={0} charging />
      <p className="soft" role="status">
        {t.install.starting}
      </p>
    </main>
  );
}

type Why = Extract<AppState, { phase: 'elsewhere' }>['why'];

export function Elsewhere({ why }: { why: Why }) {
  const takeOver = useAction(() => api.takeOver());
  return (
    <Interruption {...t.install.elsewhere[why]}>
      <Notice tone="problem">{takeOver.problem}</Notice>
      {why !== 'silent' && (
        <Button look="primary" busy={takeOver.busy} onClick={() => takeOver.run()} data-testid="take-over">
          {t.install.useHere}
        </Button>
      )}
    </Interruption>
  );
}

export function SandboxReset() {
  const words = t.install.reset;
  const startAfresh = useAction(() => {
    navigate('/', { replace: true });
    return api.startAfresh();
  });
  return (
    <Interruption title={words.title} story={words.story}>
      <Notice tone="problem">{startAfresh.problem}</Notice>
      <Button look="primary" busy={startAfresh.busy} onClick={() => startAfresh.run()} data-testid="start-afresh">
        {words.startAfresh}
      </Button>
      <Button onClick={() => location.reload()}>{words.checkAgain}</Button>
      <OtherNetwork />
      <p className="hint footnote">{words.toKeep}</p>
    </Interruption>
  );
}

/** The recovery screen. Nothing on it touches the wallet's data. */
export function Broken({ problem, isOfOneWallet }: { problem: string; isOfOneWallet?: boolean }) {
  const words = t.install.broken;
  const fetchAgain = useAction(fetchAppAgain);
  return (
    <Interruption title={words.title} story={words.story}>
      <Notice tone="problem">{problem}</Notice>
      <UpdateOffer />
      <Button look="primary" onClick={() => location.reload()}>
        {t.common.tryAgain}
      </Button>
      {isOfOneWallet && <SaveBackupFile />}
      {isOfOneWallet && <OtherNetwork />}
      <Notice tone="problem">{fetchAgain.problem && words.hostAway}</Notice>
      <Button look="quiet" busy={fetchAgain.busy} onClick={() => fetchAgain.run()} data-testid="fetch-again">
        {words.fetchAgain}
      </Button>
      <SaveLog look="quiet" />
    </Interruption>
  );
}
