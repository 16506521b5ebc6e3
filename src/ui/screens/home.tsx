import { least, toMsat, toSat } from '../../values/amounts.ts';
import { ActivityList } from '../components/activity-list.tsx';
import { PhrasePrompt } from '../components/backup-notices.tsx';
import { LightningBalance } from '../components/balance.tsx';
import { CheatNotices } from '../components/cheat-notice.tsx';
import { ClosingFundsList } from '../components/closing-funds.tsx';
import { ConnectionStatus } from '../components/connection-status.tsx';
import { FirstSteps } from '../components/first-steps.tsx';
import { Heading } from '../components/heading.tsx';
import { Icon } from '../components/icon.tsx';
import { Jar } from '../components/jar.tsx';
import { Link } from '../components/link.tsx';
import { Notice } from '../components/notice.tsx';
import { OpenByLine } from '../components/open-by.tsx';
import { TopUp } from '../components/top-up.tsx';
import { followPayment, useFollowedPayment } from '../state/followed-payment.ts';
import { useActivityItem, useWallet } from '../state/wallet.ts';
import { adviceOn, titleOf } from '../text/activity-words.ts';
import { shareOf } from '../text/channel-words.ts';
import { formatRounded } from '../text/format.ts';

export function Home() {
  const { channels, closingFunds, sandbox } = useWallet();
  const followed = useFollowedPayment();
  const hasChannel = channels.some(({ state }) => state === 'open');
  return (
    <div className="home">
      <Heading hidden>Leyden</Heading>
      <div className="stack">
        <BalanceCard />
        <div className="side-by-side even">
          <Link to="/receive" className="button secondary">
            <Icon name="receive" />
            Receive
          </Link>
          <Link to="/send" className={`button ${hasChannel ? 'primary' : 'secondary'}`}>
            <Icon name="send" />
            Send
          </Link>
        </div>
        <ChainProblem />
        {followed && <FollowedPayment key={followed} id={followed} />}
        <CheatNotices />
        <ClosingFundsList funds={closingFunds} linked />
        {sandbox ? <TopUp pointsToShop /> : <FirstSteps />}
        <PhrasePrompt />
        <OpenByLine />
      </div>
      <section className="stack tight">
        <h2>Activity</h2>
        <ActivityList />
      </section>
    </div>
  );
}

function ChainProblem() {
  const { status, sandbox } = useWallet();
  if (!status.chainProblem) return null;
  const isSandboxAway = sandbox && !status.connected;
  return (
    <Notice tone="caution">
      <strong>This is what was last saved.</strong>{' '}
      {isSandboxAway ? 'The sandbox cannot be reached, so check that it is running.' : status.chainProblem}{' '}
      {!sandbox && (
        <Link to="/settings/network" className="text-link">
          Change servers
        </Link>
      )}
    </Notice>
  );
}

function BalanceCard() {
  const { balances, channels, sandbox } = useWallet();
  const kept = least(balances.onchainReserve, balances.onchainConfirmed);
  const others = [
    { name: 'On chain', amount: toMsat(balances.onchainConfirmed), testId: 'balance-onchain', always: true },
    { name: 'Of that, kept for closing fees', amount: toMsat(kept), testId: 'balance-reserve' },
    { name: 'Waiting for a block', amount: toMsat(balances.onchainUnconfirmed), testId: 'balance-unconfirmed' },
    { name: 'In channels that are opening', amount: balances.opening, testId: 'balance-opening' },
    { name: 'On its way back', amount: balances.closing, testId: 'balance-closing' },
  ].filter(({ amount, always }) => always || amount > 0n);
  return (
    <section className="balance-card" aria-label="Balance">
      <div>
        <p className="balance-name">Lightning balance</p>
        <p className="figure">
          <LightningBalance />
        </p>
        <ConnectionStatus />
      </div>
      <Jar
        charge={shareOf(channels.filter(({ state }) => state === 'open'))}
        charging={sandbox?.topUp.kind === 'running'}
      />
      <dl>
        {others.map(({ name, amount, testId }) => (
          <div key={name}>
            <dt>{name}</dt>
            <dd data-testid={testId} data-sats={toSat(amount)}>
              {formatRounded(amount)}
            </dd>
          </div>
        ))}
      </dl>
    </section>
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
          {titleOf(payment)} · {formatRounded(amount)}
        </strong>
        {status === 'failed' && <span>{adviceOn(payment)}</span>}
      </Link>
      <button type="button" className="icon-button" aria-label="Dismiss" onClick={() => followPayment(undefined)}>
        <Icon name="cross" />
      </button>
    </div>
  );
}
