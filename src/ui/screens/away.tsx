import { useEffect, useState } from 'react';
import { Button } from '../components/button.tsx';
import { Detail, Details } from '../components/details.tsx';
import { Notice } from '../components/notice.tsx';
import { Screen } from '../components/screen.tsx';
import { Standing } from '../components/standing.tsx';
import { t } from '../languages/words.ts';
import { askToKeepStorage, checkKeptStorage, useIsStorageKept } from '../state/kept-storage.ts';
import { useWallet } from '../state/wallet.ts';
import { openByNoteOf, openByTimeOf } from '../text/away-words.ts';
import { formatNumber } from '../text/format.ts';

export default function Away() {
  const wallet = useWallet();
  const { openBy, status } = wallet;
  const isCurrent = status.synced && status.connected;
  const words = t.backup.away;
  return (
    <Screen title={words.title} parent="/settings">
      <Standing
        icon="clock"
        tone={openByTimeOf(wallet) === 'now' ? 'caution' : 'good'}
        title={openByNoteOf(wallet)}
        meaning={openBy ? (isCurrent ? words.reasons[openBy.reason] : words.behind) : words.nothing}
      >
        {openBy && wallet.lock.kind !== 'none' && <p className="hint">{words.mustUnlock}</p>}
        {openBy && (
          <Details>
            <Detail name={words.byBlock}>{formatNumber(openBy.height)}</Detail>
            <Detail name={words.left}>
              {isCurrent && words.blocks(formatNumber(Math.max(0, openBy.height - status.height)))}
            </Detail>
          </Details>
        )}
      </Standing>
      <KeptStorage />
    </Screen>
  );
}

function KeptStorage() {
  const isKept = useIsStorageKept();
  const [hasAsked, setAsked] = useState(false);
  useEffect(() => void checkKeptStorage(), []);
  if (isKept === undefined) return null;
  return (
    <section className="card stack tight" data-testid="kept-storage" data-kept={isKept}>
      <h2>{t.backup.storage.title}</h2>
      {isKept ? (
        <Notice tone="done">{t.backup.storage.kept}</Notice>
      ) : (
        <>
          <Notice tone="caution">
            {hasAsked ? t.backup.storage.refused : t.backup.storage.atRisk} {t.backup.storage.advice}
          </Notice>
          <Button onClick={() => askToKeepStorage().then(() => setAsked(true))}>{t.backup.storage.ask}</Button>
        </>
      )}
    </section>
  );
}
