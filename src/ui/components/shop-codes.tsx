import { useEffect, useState } from 'react';
import type { ShopCodes as Codes } from '../../wallet/app-api.ts';
import { t } from '../languages/words.ts';
import { navigate } from '../state/router.ts';
import { useWallet } from '../state/wallet.ts';
import { api } from '../state/worker.ts';
import { abbreviate } from '../text/format.ts';
import { Button } from './button.tsx';
import { CopyButton } from './copy-button.tsx';

/** The sandbox shop's lasting codes, each a tap away from the send box. Left out while the sandbox is away. */
export function ShopCodes() {
  const { connected } = useWallet().status;
  const [codes, setCodes] = useState<Codes>();
  useEffect(() => {
    if (connected) api.shopCodes().then(setCodes, () => setCodes(undefined));
  }, [connected]);
  if (!codes) return null;
  const rows = [
    { name: t.settings.sandbox.offer, code: codes.offer, shown: abbreviate(codes.offer), testId: 'sandbox-shop-offer' },
    { name: t.settings.sandbox.name, code: codes.name, testId: 'sandbox-shop-name' },
    { name: t.settings.sandbox.lightningAddress, code: codes.lightningAddress, testId: 'sandbox-shop-address' },
  ];
  return (
    <section className="card stack tight">
      <h2>{t.settings.sandbox.otherWays}</h2>
      {rows.map(({ name, code, shown = code, testId }) => (
        <div key={name} className="shop-code">
          <p>
            <span className="hint">{name}</span>
            <span className="code one-line">{shown}</span>
          </p>
          <CopyButton text={code} what={t.common.inSentence(name)} compact />
          <Button
            aria-label={t.settings.sandbox.payBy(t.common.inSentence(name))}
            onClick={() => navigate('/send', { handed: code })}
            data-testid={testId}
          >
            {t.settings.sandbox.pay}
          </Button>
        </div>
      ))}
    </section>
  );
}
