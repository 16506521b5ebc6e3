import type { ReactNode } from 'react';
import { BackupPause } from './components/backup-pause.tsx';
import { LightningBalance } from './components/balance.tsx';
import { OfflineMark } from './components/connection-status.tsx';
import { Icon } from './components/icon.tsx';
import { Link } from './components/link.tsx';
import { Notice } from './components/notice.tsx';
import { t } from './languages/words.ts';
import { useLeaveWarning } from './state/leave-warning.ts';
import { useVisit } from './state/router.ts';
import { useWallet } from './state/wallet.ts';
import { realmOf } from './text/network-words.ts';
import { troubleText } from './text/problem-text.ts';

const TABS = [
  { path: '/', name: 'wallet', icon: 'jar' },
  { path: '/receive', name: 'receive', icon: 'receive' },
  { path: '/send', name: 'send', icon: 'send' },
  { path: '/channels', name: 'channels', icon: 'channel' },
  { path: '/settings', name: 'settings', icon: 'settings' },
] as const;

/** Screens without a tab of their own belong to the one that leads to them. */
const TAB_OF: Readonly<Record<string, string>> = { '/activity': '/', '/apps': '/settings' };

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
          {atHome ? (
            'Leyden'
          ) : (
            <span className="top-balance">
              <small>{t.home.parts.lightning}</small>
              <LightningBalance />
            </span>
          )}
        </Link>
        {realm !== 'mainnet' && (
          <Link to={wallet.sandbox ? '/sandbox-panel' : '/settings/network'} className="play-money">
            <Icon name="flask" />
            {wallet.sandbox ? t.common.playMoney : t.settings.realms[realm].name}
          </Link>
        )}
        {!atHome && <OfflineMark />}
      </header>
      <main className="stack">
        {storageProblem && (
          <Notice tone="problem">
            <strong>{t.common.cannotSave}</strong> {troubleText('storage', storageProblem)} {t.common.keepsTrying}
          </Notice>
        )}
        {here !== '/settings/backup' && <BackupPause />}
        {children}
      </main>
      <nav className="tabs" aria-label={t.common.navigation}>
        {TABS.map(({ path, name, icon }) => (
          <Link
            key={path}
            to={path}
            aria-current={path === (TAB_OF[section] ?? section) ? 'page' : undefined}
            data-testid={name}
          >
            <span className="tab-icon">
              <Icon name={icon} />
            </span>
            {t.common.tabs[name]}
          </Link>
        ))}
      </nav>
    </div>
  );
}
