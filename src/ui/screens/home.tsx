import { ActivityList } from '../components/activity-list.tsx';
import { Amount } from '../components/amount.tsx';
import { BalanceCard } from '../components/balance-card.tsx';
import { BalanceChart } from '../components/balance-chart.tsx';
import { CheatNotices } from '../components/cheat-notice.tsx';
import { ClosingFundsList } from '../components/closing-funds.tsx';
import { FirstSteps } from '../components/first-steps.tsx';
import { Heading } from '../components/heading.tsx';
import { Icon } from '../components/icon.tsx';
import { Link } from '../components/link.tsx';
import { NextFrame } from '../components/next-frame.tsx';
import { Notice } from '../components/notice.tsx';
import { Reminders } from '../components/reminders.tsx';
import { TopUp } from '../components/top-up.tsx';
import { t } from '../languages/words.ts';
import { followPayment, useFollowedPayment } from '../state/followed-payment.ts';
import { useActivityItem, useWallet } from '../state/wallet.ts';
import { adviceOn, titleOf } from '../text/activity-words.ts';
import { formatRounded } from '../text/format.ts';
import { troubleText } from '../text/problem-text.ts';

export function Home() {
  const { channels, closingFunds, sandbox } = useWallet();
  const followed = useFollowedPayment();
  const hasChannel = channels.some(({ state }) => state === 'open');
  return (
    <div className="home">
      <Heading hidden>Leyden</Heading>
      <div className="stack">
        <BalanceCard />
        <NextFrame>
          <div className="side-by-side even">
            <Link to="/receive" className="button secondary">
              <Icon name="receive" />
              {t.common.tabs.receive}
            </Link>
            <Link to="/send" className={`button ${hasChannel ? 'primary' : 'secondary'}`}>
              <Icon name="send" />
              {t.common.tabs.send}
            </Link>
          </div>
          <ChainProblem />
          {followed && <FollowedPayment key={followed} id={followed} />}
          <CheatNotices />
          <ClosingFundsList funds={closingFunds} linked />
          <NextFrame>
            {sandbox ? <TopUp pointsToShop /> : <FirstSteps />}
            <Reminders />
          </NextFrame>
        </NextFrame>
      </div>
      <NextFrame frames={2}>
        <div className="stack">
          <section className="stack tight">
            <h2>{t.home.activity}</h2>
            <ActivityList />
          </section>
          <NextFrame>
            <BalanceChart />
          </NextFrame>
        </div>
      </NextFrame>
    </div>
  );
}

function ChainProblem() {
  const { status, sandbox } = useWallet();
  if (!status.chainProblem) return null;
  const isSandboxAway = sandbox && !status.connected;
  return (
    <Notice tone="caution">
      <strong>{t.home.lastSaved}</strong>{' '}
      {isSandboxAway ? t.home.sandboxAway : troubleText('chain', status.chainProblem)}{' '}
      {!sandbox && (
        <Link to="/settings/network" className="text-link">
          {t.home.changeServers}
        </Link>
      )}
    </Notice>
  );
}

/** The payment that was under way when the user left its screen, or reloaded. */
function FollowedPayment({ id }: { id: string }) {
  const { value: payment } = useActivityItem(id);
  if (!payment) return null;
  const { status, amount } = payment;
  return (
    <div className="followed" role="status" data-testid="payment-status" data-status={status}>
      {status === 'pending' ? <span className="spinner" /> : <Icon name={status === 'failed' ? 'alert' : 'check'} />}
      <Link to={`/activity/${id}`}>
        <strong>
          {titleOf(payment)} · <Amount>{formatRounded(amount)}</Amount>
        </strong>
        {status === 'failed' && <span>{adviceOn(payment)}</span>}
      </Link>
      <button
        type="button"
        className="icon-button"
        aria-label={t.common.dismiss}
        onClick={() => followPayment(undefined)}
      >
        <Icon name="cross" />
      </button>
    </div>
  );
}
