/** The screens that stand in for the wallet while it cannot be shown. */
import type { ReactNode } from 'react';
import type { AppState } from '../../wallet/app-api.ts';
import { SaveBackupFile } from '../components/backup-file.tsx';
import { Button } from '../components/button.tsx';
import { Heading } from '../components/heading.tsx';
import { Jar } from '../components/jar.tsx';
import { Link } from '../components/link.tsx';
import { Notice } from '../components/notice.tsx';
import { navigate } from '../state/router.ts';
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
      Choose another network
    </Link>
  );
}

export function Starting() {
  return (
    <main className="starting" aria-busy="true">
      <Jar charge={0} charging />
      <p className="soft" role="status">
        Opening your wallet…
      </p>
    </main>
  );
}

type Why = Extract<AppState, { phase: 'elsewhere' }>['why'];

const ELSEWHERE: Readonly<Record<Why, { title: string; story: string }>> = {
  openFirst: {
    title: 'This wallet is open in another tab',
    story: 'It runs in one tab at a time, to keep its channels safe. If you use it here, the other tab stops.',
  },
  tookOver: {
    title: 'The wallet moved to another tab',
    story: 'It has stopped here, and everything was saved. You can close this tab.',
  },
  silent: {
    title: 'Another tab has the wallet, and is not answering',
    story: 'Switch to that tab to wake it, or close it. Once it lets go, the wallet opens here by itself.',
  },
};

export function Elsewhere({ why }: { why: Why }) {
  const takeOver = useAction(() => api.takeOver());
  return (
    <Interruption {...ELSEWHERE[why]}>
      <Notice tone="problem">{takeOver.problem}</Notice>
      {why !== 'silent' && (
        <Button look="primary" busy={takeOver.busy} onClick={() => takeOver.run()} data-testid="take-over">
          Use it here
        </Button>
      )}
    </Interruption>
  );
}

export function SandboxReset() {
  const startAfresh = useAction(() => {
    navigate('/', { replace: true });
    return api.startAfresh();
  });
  return (
    <Interruption
      title="The sandbox was reset"
      story="This wallet’s play money and channels were on a network that is gone. A fresh start clears them and its history, and keeps the recovery phrase."
    >
      <Notice tone="problem">{startAfresh.problem}</Notice>
      <Button look="primary" busy={startAfresh.busy} onClick={() => startAfresh.run()} data-testid="start-afresh">
        Start afresh
      </Button>
      <Button onClick={() => location.reload()}>Check again</Button>
      <OtherNetwork />
      <p className="hint footnote">To keep them, run the sandbox with its old data directory, then check again.</p>
    </Interruption>
  );
}

export function Broken({ problem, isOfOneWallet }: { problem: string; isOfOneWallet?: boolean }) {
  return (
    <Interruption title="Leyden could not open" story="Nothing has been deleted.">
      <Notice tone="problem">{problem}</Notice>
      <Button look="primary" onClick={() => location.reload()}>
        Try again
      </Button>
      {isOfOneWallet && <SaveBackupFile />}
      {isOfOneWallet && <OtherNetwork />}
    </Interruption>
  );
}
