import type { ReactNode } from 'react';
import { BackupPause } from './components/backup-notices.tsx';
import { LightningBalance } from './components/balance.tsx';
import { Icon, type IconName } from './components/icon.tsx';
import { Link } from './components/link.tsx';
import { Notice } from './components/notice.tsx';
import { useLeaveWarning } from './state/leave-warning.ts';
import { useVisit } from './state/router.ts';
import { useWallet } from './state/wallet.ts';
import { REALMS, realmOf } from './text/network-words.ts';

const TABS: readonly { path: string; name: string; icon: IconName; testId?: string }[] = [
  { path: '/', name: 'Wallet', icon: 'jar' },
  { path: '/receive', name: 'Receive', icon: 'receive', testId: 'receive' },
  { path: '/send', name: 'Send', icon: 'send', testId: 'send' },
  { path: '/channels', name: 'Channels', icon: 'channel' },
  { path: '/settings', name: 'Settings', icon: 'settings' },
];

/** What surrounds every screen of an open wallet: the balance, the mark of a test network, and the ways to go. */
export function Shell({ children }: { children: ReactNode }) {
  const wallet = useWallet();
  useLeaveWarning(wallet);
  const { storageProblem } = wallet.status;
  const realm = realmOf(wallet);
  const { path: here } = useVisit();
  const atHome = here === '/';
  const section = `/${here.split('/')[1]}`;
  return (
    <div className="shell">
      <header className="top-bar">
        <Link to="/" className="brand">
          <img src="icon.svg" alt="" width="32" height="32" />
          {atHome ? 'Leyden' : <LightningBalance />}
        </Link>
        {realm !== 'mainnet' && (
          <Link to={wallet.sandbox ? '/sandbox-panel' : '/settings/network'} className="play-money">
            <Icon name="flask" />
            {wallet.sandbox ? 'Play money' : REALMS[realm].name}
          </Link>
        )}
      </header>
      <main className="stack">
        {storageProblem && (
          <Notice tone="problem">
            <strong>Payments are paused, because the wallet cannot save.</strong> {storageProblem} It keeps trying.
          </Notice>
        )}
        <BackupPause linked={here !== '/settings/backup'} />
        {children}
      </main>
      <nav className="tabs" aria-label="Main">
        {TABS.map(({ path, name, icon, testId }) => (
          <Link key={path} to={path} aria-current={path === section ? 'page' : undefined} data-testid={testId}>
            <span className="tab-icon">
              <Icon name={icon} />
            </span>
            {name}
          </Link>
        ))}
      </nav>
    </div>
  );
}
