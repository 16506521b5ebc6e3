import { lazy, Suspense } from 'react';
import { Boundary } from './components/boundary.tsx';
import { CurrentScreen } from './routes.tsx';
import { Broken, Elsewhere, SandboxReset, Starting } from './screens/interruptions.tsx';
import { Welcome } from './screens/welcome.tsx';
import { Shell } from './shell.tsx';
import { useVisit } from './state/router.ts';
import { WalletContext } from './state/wallet.ts';
import { useAppState } from './state/worker.ts';

const Restore = lazy(() => import('./screens/restore.tsx'));

function CurrentPhase() {
  const state = useAppState();
  const { path } = useVisit();
  switch (state.phase) {
    case 'starting':
      return <Starting />;
    case 'welcome':
      return path === '/restore' ? <Restore /> : <Welcome />;
    case 'elsewhere':
      return <Elsewhere why={state.why} />;
    case 'sandboxReset':
      return <SandboxReset />;
    case 'broken':
      return <Broken problem={state.problem} />;
    case 'open':
      return (
        <WalletContext value={state.wallet}>
          <Shell>
            <CurrentScreen />
          </Shell>
        </WalletContext>
      );
  }
}

export function App() {
  return (
    <Boundary fallback={(problem) => <Broken problem={problem} />}>
      <Suspense fallback={<Starting />}>
        <CurrentPhase />
      </Suspense>
    </Boundary>
  );
}
