import { useState } from 'react';
import { type Msat, toMsat } from '../../values/amounts.ts';
import { AmountField } from '../components/amount-field.tsx';
import { CopyButton } from '../components/copy-button.tsx';
import { Field } from '../components/field.tsx';
import { Form } from '../components/form.tsx';
import { QrCode } from '../components/qr-code.tsx';
import { Screen } from '../components/screen.tsx';
import { t } from '../languages/words.ts';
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
    <Screen title={t.send.refund.title} parent="/send">
      <p className="soft">{t.send.refund.about}</p>
      <Form action={create} submit={t.send.refund.create} submitTestId="refund-create">
        <AmountField
          value={typed}
          onChange={setTyped}
          hint={t.send.available(formatRounded(sendable))}
          testId="refund-amount"
        />
        <Field label={t.common.optional(t.send.refund.purpose)} value={description} onChange={setDescription} prose />
      </Form>
    </Screen>
  );
}

function AwaitedRefund({ refund, paymentId, amount }: MadeRefund) {
  const { value: payment } = useActivityItem(paymentId);
  if (payment && payment.status !== 'pending') return <PaymentProgress id={paymentId} />;
  return (
    <Screen title={t.send.refund.title}>
      <div className="card request" data-testid="refund-code" data-refund={refund}>
        <p className="figure">{formatExact(amount)}</p>
        <QrCode text={refund.toUpperCase()} label={t.send.refund.qrCode} />
        <p className="code one-line">{refund}</p>
      </div>
      <CopyButton text={refund} what={t.common.inSentence(t.send.refund.title)} />
      <p className="hint centred" role="status">
        {t.send.refund.showOnly}
      </p>
    </Screen>
  );
}
