import { useEffect, useState } from 'react';
import { Button } from '../components/button.tsx';
import { Detail, Details } from '../components/details.tsx';
import { Notice } from '../components/notice.tsx';
import { Screen } from '../components/screen.tsx';
import { t } from '../languages/words.ts';
import { askToKeepStorage, checkKeptStorage, useIsStorageKept } from '../state/kept-storage.ts';
import { useWallet } from '../state/wallet.ts';
import { openByNoteOf } from '../text/away-words.ts';
import { formatNumber } from '../text/format.ts';

export default function Away() {
  const wallet = useWallet();
  const { openBy, status } = wallet;
  const isCurrent = status.synced && status.connected;
  return (
    <Screen title={t.backup.away.title} parent="/settings">
      <section className="card stack tight">
        <h2>{openByNoteOf(wallet)}</h2>
        <p className="hint">
          {!openBy && t.backup.away.nothing}
          {openBy && (isCurrent ? t.backup.away.reasons[openBy.reason] : t.backup.away.behind)}
        </p>
        {openBy && wallet.lock.kind !== 'none' && <p className="hint">{t.backup.away.mustUnlock}</p>}
      </section>
      {openBy && (
        <Details>
          <Detail name={t.backup.away.byBlock}>{formatNumber(openBy.height)}</Detail>
          <Detail name={t.backup.away.left}>
            {isCurrent && t.backup.away.blocks(formatNumber(Math.max(0, openBy.height - status.height)))}
          </Detail>
        </Details>
      )}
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
    <section className="stack tight" data-testid="kept-storage" data-kept={isKept}>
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
