import { lazy, Suspense, useDeferredValue } from 'react';
import type { AppState } from '../wallet/app-api.ts';
import { Boundary } from './components/boundary.tsx';
import { NextFrame } from './components/next-frame.tsx';
import { UpdateOffer } from './components/update-offer.tsx';
import { t } from './languages/words.ts';
import { CurrentScreen } from './routes.tsx';
import { Broken, Elsewhere, SandboxReset, Starting } from './screens/interruptions.tsx';
import { Welcome } from './screens/welcome.tsx';
import { Shell } from './shell.tsx';
import { useAutoLock } from './state/auto-lock.ts';
import { useSpoken } from './state/language.ts';
import { useLatestVisit, useVisit, VisitContext } from './state/router.ts';
import { WalletContext } from './state/wallet.ts';
import { fault, useAppState } from './state/worker.ts';
import { brokenText } from './text/problem-text.ts';

const MainnetWarning = lazy(() => import('./screens/mainnet-warning.tsx'));
const Network = lazy(() => import('./screens/network.tsx'));
const Replaced = lazy(() => import('./screens/replaced.tsx'));
const Restore = lazy(() => import('./screens/restore.tsx'));
const Unlock = lazy(() => import('./screens/unlock.tsx'));

/** No wallet is open in these, and none of them may be a dead end. */
const CAN_CHANGE_NETWORK: readonly AppState['phase'][] = [
  'welcome',
  'mainnetWarning',
  'sandboxReset',
  'replaced',
  'locked',
  'broken',
];

/** The first drawing of an open wallet is the longest, so React may do it in slices. Later changes show at once. */
function useShownState(): AppState {
  const state = useAppState();
  const isDrawn = useDeferredValue(state.phase === 'open');
  return state.phase === 'open' && !isDrawn ? { phase: 'starting' } : state;
}

function CurrentPhase() {
  const state = useShownState();
  const { path } = useVisit();
  const why = fault.use();
  if (why) return <Broken problem={t.install.faults[why]} />;
  if (state.phase === 'noNetwork' || (path === '/network' && CAN_CHANGE_NETWORK.includes(state.phase))) {
    return (
      <main className="alone">
        <Network parent={state.phase === 'noNetwork' ? null : '/'} />
      </main>
    );
  }
  switch (state.phase) {
    case 'starting':
      return <Starting />;
    case 'mainnetWarning':
      return <MainnetWarning />;
    case 'welcome':
      return path === '/restore' ? <Restore {...state} /> : <Welcome choice={state.choice} />;
    case 'elsewhere':
      return <Elsewhere why={state.why} />;
    case 'locked':
      return <Unlock {...state} />;
    case 'replaced':
      return <Replaced progress={state.progress} />;
    case 'sandboxReset':
      return <SandboxReset />;
    case 'broken':
      return <Broken problem={brokenText(state)} isOfOneWallet={state.isOfOneWallet} />;
    case 'open':
      return (
        <WalletContext value={state.wallet}>
          <Shell>
            <NextFrame>
              {path === '/' && <UpdateOffer />}
              <CurrentScreen />
            </NextFrame>
          </Shell>
        </WalletContext>
      );
  }
}

export function App() {
  useAutoLock();
  const visit = useLatestVisit();
  // Everything below is drawn again when the language changes. Until the first has loaded, nothing is said in another.
  if (!useSpoken()) return null;
  return (
    <Boundary fallback={(problem) => <Broken problem={problem} />}>
      <Suspense fallback={<Starting />}>
        <VisitContext value={visit}>
          <CurrentPhase />
        </VisitContext>
      </Suspense>
    </Boundary>
  );
}
