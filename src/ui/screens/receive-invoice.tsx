import { useEffect, useState } from 'react';
import type { Msat } from '../../values/amounts.ts';
import type { Activity, PaymentRequested } from '../../wallet/app-api.ts';
import { Button } from '../components/button.tsx';
import { ChannelFee } from '../components/channel-price.tsx';
import { Icon } from '../components/icon.tsx';
import { Link } from '../components/link.tsx';
import { Notice } from '../components/notice.tsx';
import { Outcome } from '../components/outcome.tsx';
import { QrCode } from '../components/qr-code.tsx';
import { HandOver, Shortfall } from '../components/receive-parts.tsx';
import { Screen } from '../components/screen.tsx';
import { t } from '../languages/words.ts';
import { useAction } from '../state/use-action.ts';
import { useActivityItem, useWallet } from '../state/wallet.ts';
import { api } from '../state/worker.ts';
import { descriptionOf, titleOf } from '../text/activity-words.ts';
import { formatExact, formatRounded, formatSpan } from '../text/format.ts';
import { troubleText } from '../text/problem-text.ts';

export interface Request extends PaymentRequested {
  readonly amount?: Msat;
}

/** How the payment will find room, if that needs saying. */
function Room({ amount, newChannel, channelProblem }: Request) {
  if (newChannel) return <ChannelFee price={newChannel} amount={amount} />;
  if (!channelProblem) return <Shortfall amount={amount} />;
  return (
    <Notice tone="caution">
      {t.receive.shortfall.onchainOnly} {troubleText('provider', channelProblem)}
    </Notice>
  );
}

const minutesUntil = (time: number) => Math.max(0, Math.ceil((time - Date.now()) / 60_000));

/** It looks at the clock, since timers stand still while a phone sleeps. */
function useMinutesUntil(time: number): number {
  const [minutes, setMinutes] = useState(minutesUntil(time));
  useEffect(() => {
    const timer = setInterval(() => setMinutes(minutesUntil(time)), 1000);
    return () => clearInterval(timer);
  }, [time]);
  return minutes;
}

function timeLeft(minutes: number): string {
  if (minutes < 120) return formatSpan(minutes, 'minute');
  const hours = Math.floor(minutes / 60);
  return hours < 48 ? formatSpan(hours, 'hour') : formatSpan(Math.round(hours / 24), 'day');
}

function Received({ payment }: { payment: Activity }) {
  return (
    <Screen title={t.receive.title}>
      <Outcome
        status="succeeded"
        title={titleOf(payment)}
        amount={formatExact(payment.amount)}
        data-testid="receive-status"
      >
        {descriptionOf(payment)}
      </Outcome>
      {payment.kind === 'lightning' && payment.channelFee !== undefined && (
        <p className="hint centred">{t.receive.invoice.providerKept(formatExact(payment.channelFee))}</p>
      )}
      <Link to="/" className="button primary">
        {t.common.done}
      </Link>
    </Screen>
  );
}

/** An invoice on show, until it is paid or expires. */
export function AwaitedPayment({ request }: { request: Request }) {
  const { invoice, uri, amount, paymentId, expiresAt } = request;
  const { value: payment } = useActivityItem(paymentId);
  const minutes = useMinutesUntil(expiresAt);
  const { address, sandbox } = useWallet();
  // The wallet moves on to a new address once the one in the code has been paid.
  const isAddressPaid = !uri.toLowerCase().includes(address);
  const shopPay = useAction(() => api.shopPay(invoice));
  const words = t.receive.invoice;
  if (payment?.status === 'succeeded') return <Received payment={payment} />;
  if (minutes === 0 && !isAddressPaid) {
    return (
      <Screen title={t.receive.title}>
        <Notice tone="caution">{words.expired}</Notice>
        <Link to="/receive" className="button primary">
          {words.another}
        </Link>
      </Screen>
    );
  }
  return (
    <Screen title={t.receive.title} parent="/receive">
      {isAddressPaid ? <Notice tone="caution">{words.addressPaid}</Notice> : <Room {...request} />}
      <div className="card request" data-testid="receive-request" data-request={invoice} data-uri={uri}>
        <p className="figure">{amount === undefined ? words.anyAmount : formatRounded(amount)}</p>
        <QrCode text={uri} label={words.qr} />
        <p className="code one-line">{invoice}</p>
        <p className="expiry" data-testid="receive-expiry">
          <Icon name="clock" />
          {words.expiresIn(timeLeft(minutes))}
        </p>
      </div>
      <HandOver text={invoice} what={words.name}>
        {sandbox && amount !== undefined && (
          <Button look="quiet" busy={shopPay.busy} onClick={() => shopPay.run()}>
            {words.shopPays}
          </Button>
        )}
      </HandOver>
      <Notice tone="problem">{shopPay.problem}</Notice>
      <p className="hint centred" role="status">
        {words.hint}
      </p>
    </Screen>
  );
}
