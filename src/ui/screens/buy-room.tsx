import { useEffect, useState } from 'react';
import { toMsat } from '../../values/amounts.ts';
import type { OrderedChannel } from '../../wallet/app-api.ts';
import { AmountField } from '../components/amount-field.tsx';
import { Button } from '../components/button.tsx';
import { CopyButton } from '../components/copy-button.tsx';
import { Detail, Details } from '../components/details.tsx';
import { Form } from '../components/form.tsx';
import { Notice } from '../components/notice.tsx';
import { QrCode } from '../components/qr-code.tsx';
import { Screen } from '../components/screen.tsx';
import { t } from '../languages/words.ts';
import { navigate } from '../state/router.ts';
import { useAction } from '../state/use-action.ts';
import { useWallet } from '../state/wallet.ts';
import { api } from '../state/worker.ts';
import { formatBlockTime, formatSats } from '../text/format.ts';
import { BLANK_AMOUNT, requireTypedAmount } from '../text/typed-amount.ts';

export default function BuyRoom() {
  const [typed, setTyped] = useState(BLANK_AMOUNT);
  const [range, setRange] = useState('');
  const [order, setOrder] = useState<OrderedChannel>();
  const ask = useAction(async () => setOrder(await api.orderChannel(requireTypedAmount(typed))));
  useEffect(() => {
    // Only a hint: if the provider does not answer, asking for the price says why.
    api.orderLimits().then(
      ({ min, max }) => setRange(`${t.channels.buy.range(formatSats(min), formatSats(max))} `),
      () => {},
    );
  }, []);
  return (
    <Screen title={t.channels.buy.title} parent="/channels">
      {order ? (
        <Offer order={order} />
      ) : (
        <Form action={ask} submit={t.channels.buy.submit} submitTestId="buy-price">
          <AmountField
            label={t.channels.buy.size}
            value={typed}
            onChange={setTyped}
            hint={range + t.channels.buy.hint}
            testId="buy-amount"
          />
        </Form>
      )}
    </Screen>
  );
}

function Offer({ order: { room, fee, invoice, lifetimeBlocks } }: { order: OrderedChannel }) {
  const canPay = useWallet().balances.sendable >= toMsat(fee);
  return (
    <>
      <div className="summary">
        <p className="soft">{t.channels.buy.price}</p>
        <p className="figure" data-testid="buy-fee" data-sats={`${fee}`}>
          {formatSats(fee)}
        </p>
      </div>
      <Details>
        <Detail name={t.channels.buy.size}>{formatSats(room)}</Detail>
        <Detail name={t.channels.buy.keptOpen}>{t.channels.buy.atLeast(formatBlockTime(lifetimeBlocks))}</Detail>
      </Details>
      {canPay ? (
        <Button look="primary" data-testid="buy-pay" onClick={() => navigate('/send', { handed: invoice })}>
          {t.channels.buy.pay}
        </Button>
      ) : (
        <>
          <Notice tone="caution">{t.channels.buy.cannotPay}</Notice>
          <div className="card request">
            <QrCode text={invoice.toUpperCase()} label={t.channels.buy.qrCode} />
          </div>
        </>
      )}
      <CopyButton text={invoice} what={t.channels.buy.invoice} />
    </>
  );
}
