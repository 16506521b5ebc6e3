import type { ReactNode } from 'react';
import type { TopUpStep } from '../../wallet/app-api.ts';
import { t } from '../languages/words.ts';
import { useAction } from '../state/use-action.ts';
import { useWallet } from '../state/wallet.ts';
import { api } from '../state/worker.ts';
import { troubleText } from '../text/problem-text.ts';
import { Button } from './button.tsx';
import { Link } from './link.tsx';
import { Notice } from './notice.tsx';

const STEPS: readonly TopUpStep[] = ['coins', 'channel', 'confirmations'];

/** One tap from an empty wallet to play money that can be sent and received. */
export function TopUp({ pointsToShop = false }: { pointsToShop?: boolean }) {
  const { sandbox, channels } = useWallet();
  const action = useAction(() => api.topUp());
  if (!sandbox) return null;
  const { topUp } = sandbox;
  const step = topUp.kind === 'running' ? topUp.step : undefined;
  const hasChannel = channels.some(({ state }) => state === 'open');

  function words(): ReactNode {
    if (step) return t.home.topUp.steps[step];
    if (!hasChannel) return t.home.topUp.what;
    if (!pointsToShop) return topUp.kind === 'done' ? t.home.topUp.ready : t.home.topUp.another;
    return (
      <Link to="/sandbox-panel" className="text-link">
        {t.home.topUp.tryShop}
      </Link>
    );
  }

  return (
    <section className="card top-up" data-compact={hasChannel} data-testid="top-up" data-progress={topUp.kind}>
      <div>
        <h2>{hasChannel ? t.common.playMoney : t.home.steps.title}</h2>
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
        {hasChannel ? t.home.topUp.again : t.home.topUp.first}
      </Button>
      {step && <progress max={STEPS.length + 1} value={STEPS.indexOf(step) + 1} aria-label={t.home.topUp.name} />}
      <Notice tone="problem">{topUp.kind === 'failed' ? troubleText('topUp', topUp.problem) : action.problem}</Notice>
    </section>
  );
}
