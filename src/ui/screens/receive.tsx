import { useState } from 'react';
import { type Msat, toMsat } from '../../values/amounts.ts';
import { AmountField } from '../components/amount-field.tsx';
import { ChannelFee, useChannelPrice } from '../components/channel-price.tsx';
import { Field } from '../components/field.tsx';
import { Form } from '../components/form.tsx';
import { Notice } from '../components/notice.tsx';
import { QrCode } from '../components/qr-code.tsx';
import { HandOver, ReceiveScreen, Shortfall } from '../components/receive-parts.tsx';
import { SelectField } from '../components/select-field.tsx';
import { t } from '../languages/words.ts';
import { useAction } from '../state/use-action.ts';
import { useWallet } from '../state/wallet.ts';
import { api } from '../state/worker.ts';
import { formatRounded, formatSpan } from '../text/format.ts';
import { realmOf } from '../text/network-words.ts';
import { BLANK_AMOUNT, readTypedAmount, type TypedAmount } from '../text/typed-amount.ts';
import { AwaitedPayment, type Request } from './receive-invoice.tsx';

/** By their length in seconds. */
const lifetimes = () => ({
  '600': formatSpan(10, 'minute'),
  '3600': formatSpan(1, 'hour'),
  '86400': formatSpan(1, 'day'),
  '604800': formatSpan(7, 'day'),
});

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
  const [lifetime, setLifetime] = useState('3600');
  const [request, setRequest] = useState<Request>();
  const wanted = amountSoFar(typed);
  const { value: price, problem: noPrice } = useChannelPrice(wanted);
  const create = useAction(async () => {
    const sats = readTypedAmount(typed);
    const amount = sats === undefined ? undefined : toMsat(sats);
    const maxChannelFee = (price?.fee ?? price?.minFee) || undefined;
    const terms = { amount, description: description.trim(), expirySeconds: Number(lifetime), maxChannelFee };
    setRequest({ amount, ...(await api.requestPayment(terms)) });
  });
  if (request) return <AwaitedPayment request={request} />;
  const words = t.receive;
  const upTo = provider ? words.upToWithoutChannel : words.upTo;
  const limit = receivable > 0n ? `${upTo(formatRounded(receivable))} ` : '';
  return (
    <ReceiveScreen method="lightning">
      <Form action={create} submit={words.create} submitTestId="receive-create">
        <AmountField value={typed} onChange={setTyped} hint={limit + words.leaveBlank} testId="receive-amount" />
        <Field label={words.purpose} placeholder={words.optional} value={description} onChange={setDescription} prose />
        <SelectField<string> label={words.lasts} value={lifetime} options={lifetimes()} onChange={setLifetime} />
        {price && <ChannelFee price={price} amount={wanted} />}
        {noPrice ? (
          <Notice tone="caution">
            {words.needsChannel} {noPrice}
          </Notice>
        ) : (
          (!provider || (!price && receivable === 0n && hasChannel)) && <Shortfall />
        )}
      </Form>
    </ReceiveScreen>
  );
}

export function ReceiveOnchain() {
  const wallet = useWallet();
  const { address, status } = wallet;
  const [firstAddress] = useState(address);
  const realm = realmOf(wallet);
  const words = t.receive.address;
  return (
    <ReceiveScreen method="onchain">
      <Notice tone="done">{address !== firstAddress && words.renewed}</Notice>
      <Notice tone="caution">{!status.connected && status.chainProblem && words.offline}</Notice>
      <div className="card request" data-testid="receive-address" data-address={address}>
        <QrCode text={`bitcoin:${address}`.toUpperCase()} label={words.qr} />
        <p className="code">{address}</p>
      </div>
      <HandOver text={address} what={words.name} />
      <p className="hint centred">{realm === 'mainnet' ? words.real : words.notReal(t.settings.realms[realm].name)}</p>
    </ReceiveScreen>
  );
}
