import { type ReactNode, useEffect, useState } from 'react';
import { type Msat, toMsat } from '../../values/amounts.ts';
import type { PaymentRequested } from '../../wallet/app-api.ts';
import { AmountField } from '../components/amount-field.tsx';
import { Button } from '../components/button.tsx';
import { ChannelFee, useChannelPrice } from '../components/channel-price.tsx';
import { CopyButton } from '../components/copy-button.tsx';
import { Field } from '../components/field.tsx';
import { Form } from '../components/form.tsx';
import { Link } from '../components/link.tsx';
import { Notice } from '../components/notice.tsx';
import { Outcome } from '../components/outcome.tsx';
import { QrCode } from '../components/qr-code.tsx';
import { Screen } from '../components/screen.tsx';
import { useAction } from '../state/use-action.ts';
import { useActivityItem, useWallet } from '../state/wallet.ts';
import { api } from '../state/worker.ts';
import { descriptionOf } from '../text/activity-words.ts';
import { formatExact, formatRounded, formatWhen } from '../text/format.ts';
import { REALMS, realmOf } from '../text/network-words.ts';
import { BLANK_AMOUNT, readTypedAmount, type TypedAmount } from '../text/typed-amount.ts';

interface Request extends PaymentRequested {
  readonly amount?: Msat;
}

export function ReceiveScreen({
  method,
  children,
}: {
  method: 'lightning' | 'offer' | 'onchain';
  children: ReactNode;
}) {
  return (
    <Screen title="Receive">
      <nav className="switcher" aria-label="Way to receive">
        <Link to="/receive" aria-current={method === 'lightning' ? 'page' : undefined}>
          One time
        </Link>
        <Link to="/receive/offer" aria-current={method === 'offer' ? 'page' : undefined}>
          Reusable
        </Link>
        <Link to="/receive/onchain" aria-current={method === 'onchain' ? 'page' : undefined}>
          On chain
        </Link>
      </nav>
      {children}
    </Screen>
  );
}

/** Half-typed text is no mistake yet: the form says what is wrong when it is submitted. */
function amountSoFar(typed: TypedAmount): Msat | undefined {
  try {
    const sats = readTypedAmount(typed);
    return sats ? toMsat(sats) : undefined;
  } catch {
    return undefined;
  }
}

export function ReceiveLightning() {
  const {
    balances: { receivable },
    provider,
    channels,
  } = useWallet();
  const hasChannel = channels.some(({ state }) => state === 'open');
  const [typed, setTyped] = useState(BLANK_AMOUNT);
  const [description, setDescription] = useState('');
  const [request, setRequest] = useState<Request>();
  const wanted = amountSoFar(typed);
  const { value: price, problem: noPrice } = useChannelPrice(wanted);
  const create = useAction(async () => {
    const sats = readTypedAmount(typed);
    const amount = sats === undefined ? undefined : toMsat(sats);
    const maxChannelFee = (price?.fee ?? price?.minFee) || undefined;
    setRequest({ amount, ...(await api.requestPayment({ amount, description: description.trim(), maxChannelFee })) });
  });
  if (request) return <AwaitedPayment request={request} />;
  const limit =
    receivable > 0n ? `Up to ${formatRounded(receivable)}${provider ? ' without a new channel' : ''}. ` : '';
  return (
    <ReceiveScreen method="lightning">
      <Form action={create} submit="Create invoice" submitTestId="receive-create">
        <AmountField
          value={typed}
          onChange={setTyped}
          hint={`${limit}Leave it blank to let the payer choose.`}
          testId="receive-amount"
        />
        <Field label="What is it for?" placeholder="Optional" value={description} onChange={setDescription} prose />
        {price && <ChannelFee price={price} amount={wanted} />}
        {noPrice ? (
          <Notice tone="caution">This needs a new channel. {noPrice}</Notice>
        ) : (
          (!provider || (!price && receivable === 0n && hasChannel)) && <Shortfall />
        )}
      </Form>
    </ReceiveScreen>
  );
}

/** Says why a payment of `amount` could not arrive just now, if it could not. */
export function Shortfall({ amount }: { amount?: Msat }) {
  const { balances, channels, sandbox, provider } = useWallet();
  const open = channels.filter(({ state }) => state === 'open');
  function sentence(): string | undefined {
    if (sandbox?.topUp.kind === 'running' || balances.receivable >= (amount ?? 1n)) return undefined;
    // The room may be taken by the very payment that is awaited.
    if (open.some(({ isUsable, pendingHtlcs }) => isUsable && pendingHtlcs.length > 0)) return undefined;
    if (open.length === 0) {
      return provider
        ? 'This code needs a channel. Get one with a one-time invoice first.'
        : 'Lightning payments need a channel. Choose a provider in Settings, or receive on chain and open one.';
    }
    if (!open.some(({ isUsable }) => isUsable))
      return 'Your channels are offline. Payments can arrive once they are back.';
    return `Your channels have room for only ${formatRounded(balances.receivable)}. Ask for less, or send some first.`;
  }
  return <Notice tone="caution">{sentence()}</Notice>;
}

/** How the payment will find room, if that needs saying. */
function Room({ amount, newChannel, channelProblem }: Pick<Request, 'amount' | 'newChannel' | 'channelProblem'>) {
  if (newChannel) return <ChannelFee price={newChannel} amount={amount} />;
  if (!channelProblem) return <Shortfall amount={amount} />;
  return (
    <Notice tone="caution">
      Your channels have no room for this, so it can be paid only on chain. {channelProblem}
    </Notice>
  );
}

function useHasPassed(time: number): boolean {
  const [hasPassed, setHasPassed] = useState(false);
  useEffect(() => {
    const timer = setTimeout(() => setHasPassed(true), time - Date.now());
    return () => clearTimeout(timer);
  }, [time]);
  return hasPassed;
}

function AwaitedPayment({ request }: { request: Request }) {
  const { invoice, uri, amount, paymentId, expiresAt, newChannel, channelProblem } = request;
  const { value: payment } = useActivityItem(paymentId);
  const hasExpired = useHasPassed(expiresAt);
  const { address, sandbox } = useWallet();
  // The wallet moves on to a new address once the one in the code has been paid.
  const isAddressPaid = !uri.toLowerCase().includes(address);
  const shopPay = useAction(() => api.shopPay(invoice));
  if (payment?.status === 'succeeded') {
    return (
      <Screen title="Receive">
        <Outcome status="succeeded" title="Received" amount={formatExact(payment.amount)} data-testid="receive-status">
          {descriptionOf(payment)}
        </Outcome>
        {payment.kind === 'lightning' && payment.channelFee !== undefined && (
          <p className="hint centred">Your provider kept {formatExact(payment.channelFee)} for the new channel.</p>
        )}
        <Link to="/" className="button primary">
          Done
        </Link>
      </Screen>
    );
  }
  if (hasExpired && !isAddressPaid) {
    return (
      <Screen title="Receive">
        <Notice tone="caution">This invoice has expired unpaid.</Notice>
        <Link to="/receive" className="button primary">
          Create another
        </Link>
      </Screen>
    );
  }
  return (
    <Screen title="Receive" parent="/receive">
      {isAddressPaid ? (
        <Notice tone="caution">
          The address in this code was paid on chain. Check the amount in your activity, and wait for a block.
        </Notice>
      ) : (
        <Room amount={amount} newChannel={newChannel} channelProblem={channelProblem} />
      )}
      <div className="card request" data-testid="receive-request" data-request={invoice} data-uri={uri}>
        <p className="figure">{amount === undefined ? 'Any amount' : formatRounded(amount)}</p>
        <QrCode text={uri} label="QR code with the invoice and an on-chain address" />
        <p className="code one-line">{invoice}</p>
      </div>
      <div className="side-by-side">
        <CopyButton text={invoice} what="invoice" />
        {sandbox && amount !== undefined && (
          <Button look="quiet" busy={shopPay.busy} onClick={() => shopPay.run()}>
            Let the shop pay
          </Button>
        )}
      </div>
      <Notice tone="problem">{shopPay.problem}</Notice>
      <p className="hint centred" role="status">
        For Lightning or on chain. Keep Leyden open to be paid. Expires {formatWhen(expiresAt)}.
      </p>
    </Screen>
  );
}

export function ReceiveOnchain() {
  const wallet = useWallet();
  const { address } = wallet;
  const [firstAddress] = useState(address);
  return (
    <ReceiveScreen method="onchain">
      {address !== firstAddress && <Notice tone="done">The last address was paid, so here is a new one.</Notice>}
      <div className="card request" data-testid="receive-address" data-address={address}>
        <QrCode text={`bitcoin:${address}`.toUpperCase()} label="QR code of the address" />
        <p className="code">{address}</p>
      </div>
      <CopyButton text={address} what="address" />
      <p className="hint centred">{REALMS[realmOf(wallet)].addressHint}</p>
    </ReceiveScreen>
  );
}
