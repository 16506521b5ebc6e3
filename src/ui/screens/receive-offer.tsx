import { useState } from 'react';
import { sat, toMsat } from '../../values/amounts.ts';
import { Button } from '../components/button.tsx';
import { CopyButton } from '../components/copy-button.tsx';
import { Notice } from '../components/notice.tsx';
import { QrCode } from '../components/qr-code.tsx';
import { useAction } from '../state/use-action.ts';
import { useLiveAnswer, useWallet } from '../state/wallet.ts';
import { api } from '../state/worker.ts';
import { formatExact, formatSats } from '../text/format.ts';
import { ReceiveScreen, Shortfall } from './receive.tsx';

const SHOP_PAYS = sat(1000);

const askOffer = () => api.reusableOffer();
const askLatest = async () => (await api.activity({ limit: 1 })).items[0];

export function ReceiveOffer() {
  const { value: offer, problem } = useLiveAnswer(askOffer);
  return (
    <ReceiveScreen method="offer">
      {offer ? <Offer offer={offer} /> : <Notice tone="caution">{problem}</Notice>}
    </ReceiveScreen>
  );
}

function Offer({ offer }: { offer: string }) {
  const { sandbox } = useWallet();
  const [shownAt] = useState(Date.now);
  const { value: latest } = useLiveAnswer(askLatest);
  const shopPay = useAction(() => api.shopPay(offer, toMsat(SHOP_PAYS)));
  const hasArrived = latest?.direction === 'received' && latest.status === 'succeeded' && latest.createdAt >= shownAt;
  return (
    <>
      <Shortfall />
      <Notice tone="done">{hasArrived && `Received ${formatExact(latest.amount)}.`}</Notice>
      <div className="card request" data-testid="receive-offer" data-offer={offer}>
        <QrCode text={offer.toUpperCase()} label="QR code of the offer" />
        <p className="code one-line">{offer}</p>
      </div>
      <div className="side-by-side">
        <CopyButton text={offer} what="offer" />
        {sandbox && (
          <Button look="quiet" busy={shopPay.busy} onClick={() => shopPay.run()}>
            Shop pays {formatSats(SHOP_PAYS)}
          </Button>
        )}
      </div>
      <Notice tone="problem">{shopPay.problem}</Notice>
      <p className="hint centred">One code for any amount, any number of times. Keep Leyden open to be paid.</p>
    </>
  );
}
