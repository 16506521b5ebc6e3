import type { ReactNode } from 'react';
import type { Msat } from '../../values/amounts.ts';
import { t } from '../languages/words.ts';
import { useAction } from '../state/use-action.ts';
import { useWallet } from '../state/wallet.ts';
import { formatRounded } from '../text/format.ts';
import { Button } from './button.tsx';
import { CopyButton } from './copy-button.tsx';
import { Link } from './link.tsx';
import { Notice } from './notice.tsx';
import { Screen } from './screen.tsx';
import '../styles/receive.css';

const WAYS = [
  { way: 'lightning', path: '/receive' },
  { way: 'offer', path: '/receive/offer' },
  { way: 'onchain', path: '/receive/onchain' },
] as const;

export function ReceiveScreen({ method, children }: { method: (typeof WAYS)[number]['way']; children: ReactNode }) {
  return (
    <Screen title={t.receive.title} parent={null}>
      <nav className="switcher" aria-label={t.receive.way}>
        {WAYS.map(({ way, path }) => (
          <Link key={way} to={path} aria-current={way === method ? 'page' : undefined}>
            {t.receive.ways[way]}
          </Link>
        ))}
      </nav>
      {children}
    </Screen>
  );
}

/** The ways to get a code to the payer: copying, and the system's share sheet where there is one. */
export function HandOver({ text, what, children }: { text: string; what: string; children?: ReactNode }) {
  const share = useAction(() =>
    navigator.share({ text }).catch((error: Error) => {
      // That is how closing the sheet is reported.
      if (error.name !== 'AbortError') throw error;
    }),
  );
  return (
    <>
      <div className="hand-over">
        <CopyButton text={text} what={what} />
        {'share' in navigator && <Button onClick={() => share.run()}>{t.common.share}</Button>}
        {children}
      </div>
      <Notice tone="problem">{share.problem}</Notice>
    </>
  );
}

/** Says why a payment of `amount` could not arrive just now, if it could not. */
export function Shortfall({ amount }: { amount?: Msat }) {
  const { balances, channels, sandbox, provider } = useWallet();
  const open = channels.filter(({ state }) => state === 'open');
  const words = t.receive.shortfall;
  function sentence(): string | undefined {
    if (sandbox?.topUp.kind === 'running' || balances.receivable >= (amount ?? 1n)) return undefined;
    // The room may be taken by the very payment that is awaited.
    if (open.some(({ isUsable, pendingHtlcs }) => isUsable && pendingHtlcs.length > 0)) return undefined;
    if (open.length === 0) return provider ? words.invoiceFirst : words.noChannel;
    return open.some(({ isUsable }) => isUsable) ? words.room(formatRounded(balances.receivable)) : words.offline;
  }
  return <Notice tone="caution">{sentence()}</Notice>;
}
