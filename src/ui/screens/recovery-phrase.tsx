import { useEffect, useState } from 'react';
import { Button } from '../components/button.tsx';
import { Notice } from '../components/notice.tsx';
import { Screen } from '../components/screen.tsx';
import { useAction } from '../state/use-action.ts';
import { api } from '../state/worker.ts';

export default function RecoveryPhrase() {
  const [phrase, setPhrase] = useState<string>();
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
        Write these words on paper, in order. They bring back your on-chain coins in any Bitcoin wallet. They do not
        bring back channels, which live only in this browser.
      </p>
      {phrase ? (
        <>
          <ol className="card phrase" data-testid="recovery-phrase" translate="no">
            {phrase.split(' ').map((word, position) => (
              <li key={position}>{word}</li>
            ))}
          </ol>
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
