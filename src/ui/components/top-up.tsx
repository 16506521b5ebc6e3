import type { ReactNode } from 'react';
import type { TopUpStep } from '../../wallet/app-api.ts';
import { useAction } from '../state/use-action.ts';
import { useWallet } from '../state/wallet.ts';
import { api } from '../state/worker.ts';
import { Button } from './button.tsx';
import { Link } from './link.tsx';
import { Notice } from './notice.tsx';

const STEPS: Readonly<Record<TopUpStep, { words: string; number: number }>> = {
  coins: { words: 'Getting coins from the faucet…', number: 1 },
  channel: { words: 'Opening a channel to the hub…', number: 2 },
  confirmations: { words: 'Mining blocks to confirm it…', number: 3 },
};

/** One tap from an empty wallet to play money that can be sent and received. */
export function TopUp({ pointsToShop = false }: { pointsToShop?: boolean }) {
  const { sandbox, channels } = useWallet();
  const action = useAction(() => api.topUp());
  if (!sandbox) return null;
  const { topUp } = sandbox;
  const step = topUp.kind === 'running' ? STEPS[topUp.step] : undefined;
  const hasChannel = channels.some(({ state }) => state === 'open');

  function words(): ReactNode {
    if (step) return step.words;
    if (!hasChannel) return 'Get worthless test coins and a Lightning channel. It takes a few seconds.';
    if (!pointsToShop) return topUp.kind === 'done' ? 'Ready to use.' : 'Adds another channel.';
    return (
      <Link to="/sandbox-panel" className="text-link">
        Try it at the shop
      </Link>
    );
  }

  return (
    <section className="card top-up" data-compact={hasChannel} data-testid="top-up" data-progress={topUp.kind}>
      <div>
        <h2>{hasChannel ? 'Play money' : 'Charge it up'}</h2>
        <p className="hint" role="status">
          {words()}
        </p>
      </div>
      <Button
        look={hasChannel ? 'secondary' : 'primary'}
        icon={hasChannel ? undefined : 'bolt'}
        busy={step !== undefined}
        onClick={() => action.run()}
        data-testid="sandbox-top-up"
      >
        {hasChannel ? 'Top up' : 'Top up with play money'}
      </Button>
      {step && <progress max={4} value={step.number} aria-label="Top-up" />}
      <Notice tone="problem">{topUp.kind === 'failed' ? topUp.problem : action.problem}</Notice>
    </section>
  );
}
