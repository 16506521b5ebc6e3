import { useState } from 'react';
import { sat, toMsat } from '../../values/amounts.ts';
import { Button } from '../components/button.tsx';
import { Loading } from '../components/loading.tsx';
import { Notice } from '../components/notice.tsx';
import { QrCode } from '../components/qr-code.tsx';
import { HandOver, ReceiveScreen, Shortfall } from '../components/receive-parts.tsx';
import { t } from '../languages/words.ts';
import { useAction } from '../state/use-action.ts';
import { useLiveAnswer, useWallet } from '../state/wallet.ts';
import { api } from '../state/worker.ts';
import { formatExact, formatSats } from '../text/format.ts';

const SHOP_PAYS = sat(1000);

const askOffer = () => api.reusableOffer();
const askLatest = async () => (await api.activity({ limit: 1 })).items[0];

export function ReceiveOffer() {
  const { value: offer, loaded, problem } = useLiveAnswer(askOffer);
  return (
    <ReceiveScreen method="offer">
      {!loaded && <Loading />}
      {offer ? <Offer offer={offer} /> : <Notice tone="caution">{problem}</Notice>}
    </ReceiveScreen>
  );
}

function Offer({ offer }: { offer: string }) {
  const { sandbox } = useWallet();
  const [shownAt] = useState(Date.now);
  const { value: latest } = useLiveAnswer(askLatest);
  const shopPay = useAction(() => api.shopPay(offer, toMsat(SHOP_PAYS)));
  const words = t.receive.offer;
  const hasArrived = latest?.direction === 'received' && latest.status === 'succeeded' && latest.createdAt >= shownAt;
  return (
    <>
      <Shortfall />
      <Notice tone="done">{hasArrived && words.received(formatExact(latest.amount))}</Notice>
      <div className="card request" data-testid="receive-offer" data-offer={offer}>
        <QrCode text={offer.toUpperCase()} label={words.qr} />
        <p className="code one-line">{offer}</p>
      </div>
      <HandOver text={offer} what={words.name}>
        {sandbox && (
          <Button look="quiet" busy={shopPay.busy} onClick={() => shopPay.run()}>
            {words.shopPays(formatSats(SHOP_PAYS))}
          </Button>
        )}
      </HandOver>
      <Notice tone="problem">{shopPay.problem}</Notice>
      <p className="hint centred">{words.hint}</p>
    </>
  );
}
