import { useEffect, useState } from 'react';
import { Button } from '../components/button.tsx';
import { Detail, Details } from '../components/details.tsx';
import { Notice } from '../components/notice.tsx';
import { Screen } from '../components/screen.tsx';
import { askToKeepStorage, checkKeptStorage, useIsStorageKept } from '../state/kept-storage.ts';
import { useWallet } from '../state/wallet.ts';
import { OPEN_BY_REASONS, openByNoteOf } from '../text/away-words.ts';
import { counted, formatNumber } from '../text/format.ts';

export default function Away() {
  const wallet = useWallet();
  const { openBy, status } = wallet;
  const isCurrent = status.synced && status.connected;
  return (
    <Screen title="Being away" parent="/settings">
      <section className="card stack tight">
        <h2>{openByNoteOf(wallet)}</h2>
        <p className="hint">
          {!openBy && 'No channel or payment needs watching. On-chain coins are safe while the wallet is closed.'}
          {openBy && (isCurrent ? OPEN_BY_REASONS[openBy.reason] : 'It has to catch up with the chain first.')}
        </p>
      </section>
      {openBy && (
        <Details>
          <Detail name="By block">{formatNumber(openBy.height)}</Detail>
          <Detail name="Left">{isCurrent && counted(Math.max(0, openBy.height - status.height), 'block')}</Detail>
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
      <h2>Storage</h2>
      {isKept ? (
        <Notice tone="done">This browser keeps the wallet until you clear the site’s data yourself.</Notice>
      ) : (
        <>
          <Notice tone="caution">
            {hasAsked
              ? 'The browser said no. Installing Leyden as an app usually changes its mind.'
              : 'This browser may delete the wallet when space runs low, or after a time unused.'}{' '}
            Keep backup on, and your phrase on paper.
          </Notice>
          <Button onClick={() => askToKeepStorage().then(() => setAsked(true))}>Ask the browser to keep it</Button>
        </>
      )}
    </section>
  );
}
