import { useEffect, useState } from 'react';
import { Button } from '../components/button.tsx';
import { Link } from '../components/link.tsx';
import { Notice } from '../components/notice.tsx';
import { Screen } from '../components/screen.tsx';
import { useAction } from '../state/use-action.ts';
import { useWallet } from '../state/wallet.ts';
import { api } from '../state/worker.ts';

export default function RecoveryPhrase() {
  const [phrase, setPhrase] = useState<string>();
  const { backup, isPhraseChecked } = useWallet();
  const reveal = useAction(async () => setPhrase(await api.recoveryPhrase()));
  // So that the words are not left on the screen for whoever comes back to this tab.
  useEffect(() => {
    const hide = () => setPhrase(undefined);
    document.addEventListener('visibilitychange', hide);
    return () => document.removeEventListener('visibilitychange', hide);
  }, []);
  return (
    <Screen title="Recovery phrase" parent="/settings">
      <p className="soft">
        Write these words on paper, in order. They bring back your on-chain coins in any Bitcoin wallet.{' '}
        {backup.state === 'off'
          ? 'With backup off, your channels cannot carry on from them.'
          : 'In Leyden, they also bring back your channels and history from the backup server.'}
      </p>
      {phrase ? (
        <>
          <ol className="card phrase" data-testid="recovery-phrase" translate="no">
            {phrase.split(' ').map((word, position) => (
              <li key={position}>{word}</li>
            ))}
          </ol>
          <Link to="/settings/check-phrase" className={`button ${isPhraseChecked ? 'secondary' : 'primary'}`}>
            Check my copy
          </Link>
          <Button onClick={() => setPhrase(undefined)}>Hide the words</Button>
        </>
      ) : (
        <>
          <Notice tone="caution">Whoever sees them can take your money. Check that nobody is looking.</Notice>
          <Notice tone="problem">{reveal.problem}</Notice>
          <Button look="primary" icon="key" busy={reveal.busy} onClick={() => reveal.run()}>
            Show the words
          </Button>
        </>
      )}
    </Screen>
  );
}
