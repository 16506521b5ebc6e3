import { useState } from 'react';
import { type Msat, toMsat } from '../../values/amounts.ts';
import { AmountField } from '../components/amount-field.tsx';
import { CopyButton } from '../components/copy-button.tsx';
import { Field } from '../components/field.tsx';
import { Form } from '../components/form.tsx';
import { QrCode } from '../components/qr-code.tsx';
import { Screen } from '../components/screen.tsx';
import { followPayment } from '../state/followed-payment.ts';
import { useAction } from '../state/use-action.ts';
import { useActivityItem, useWallet } from '../state/wallet.ts';
import { api } from '../state/worker.ts';
import { formatExact, formatRounded } from '../text/format.ts';
import { BLANK_AMOUNT, requireTypedAmount } from '../text/typed-amount.ts';
import { PaymentProgress } from './payment-progress.tsx';

const ONE_HOUR_SECONDS = 3600;

interface MadeRefund {
  readonly refund: string;
  readonly paymentId: string;
  readonly amount: Msat;
}

export default function Refund() {
  const { sendable } = useWallet().balances;
  const [typed, setTyped] = useState(BLANK_AMOUNT);
  const [description, setDescription] = useState('');
  const [made, setMade] = useState<MadeRefund>();
  const create = useAction(async () => {
    const amount = toMsat(requireTypedAmount(typed));
    const created = await api.createRefund({
      amount,
      description: description.trim(),
      expirySeconds: ONE_HOUR_SECONDS,
    });
    followPayment(created.paymentId);
    setMade({ amount, ...created });
  });
  if (made) return <AwaitedRefund {...made} />;
  return (
    <Screen title="Refund" parent="/send">
      <p className="soft">
        A refund is a code that pays whoever claims it first, within an hour. It cannot be taken back. You also pay the
        fee: at most 1% plus 50 sat.
      </p>
      <Form action={create} submit="Create refund" submitTestId="refund-create">
        <AmountField
          value={typed}
          onChange={setTyped}
          hint={`You have ${formatRounded(sendable)} to send, fees included.`}
          testId="refund-amount"
        />
        <Field label="What is it for?" placeholder="Optional" value={description} onChange={setDescription} prose />
      </Form>
    </Screen>
  );
}

function AwaitedRefund({ refund, paymentId, amount }: MadeRefund) {
  const { value: payment } = useActivityItem(paymentId);
  if (payment && payment.status !== 'pending') return <PaymentProgress id={paymentId} />;
  return (
    <Screen title="Refund">
      <div className="card request" data-testid="refund-code" data-refund={refund}>
        <p className="figure">{formatExact(amount)}</p>
        <QrCode text={refund.toUpperCase()} label="QR code of the refund" />
        <p className="code one-line">{refund}</p>
      </div>
      <CopyButton text={refund} what="refund" />
      <p className="hint centred" role="status">
        Show it only to the person you are paying, and keep Leyden open until they have claimed it.
      </p>
    </Screen>
  );
}
