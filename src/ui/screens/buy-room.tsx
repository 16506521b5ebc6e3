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
      ({ min, max }) => setRange(`From ${formatSats(min)} to ${formatSats(max)}. `),
      () => {},
    );
  }, []);
  return (
    <Screen title="Buy room" parent="/channels">
      {order ? (
        <Offer order={order} />
      ) : (
        <Form action={ask} submit="See the price" submitTestId="buy-price">
          <AmountField
            label="Channel size"
            value={typed}
            onChange={setTyped}
            hint={`${range}Your provider funds it, for a fee. You can receive all but its reserve and closing costs.`}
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
      <Details>
        <Detail name="Channel size">{formatSats(room)}</Detail>
        <Detail name="Kept open">At least {formatBlockTime(lifetimeBlocks)}</Detail>
        <Detail name="Price">
          <span data-testid="buy-fee" data-sats={`${fee}`}>
            {formatSats(fee)}
          </span>
        </Detail>
      </Details>
      {canPay ? (
        <Button look="primary" data-testid="buy-pay" onClick={() => navigate('/send', { handed: invoice })}>
          Pay from this wallet
        </Button>
      ) : (
        <>
          <Notice tone="caution">This wallet cannot send that much. Pay from another, and keep Leyden open.</Notice>
          <div className="card request">
            <QrCode text={invoice.toUpperCase()} label="QR code of the invoice" />
          </div>
        </>
      )}
      <CopyButton text={invoice} what="invoice" />
    </>
  );
}
