import { useState } from 'react';
import { Form } from '../components/form.tsx';
import { Notice } from '../components/notice.tsx';
import { Screen } from '../components/screen.tsx';
import { t } from '../languages/words.ts';
import { useAction } from '../state/use-action.ts';
import { api } from '../state/worker.ts';
import { Refusal } from '../text/problem-text.ts';
import { OtherNetwork } from './interruptions.tsx';

export default function MainnetWarning() {
  const [understood, setUnderstood] = useState(false);
  const accept = useAction(() => {
    if (!understood) throw new Refusal('invalidArgument', t.settings.mainnet.tick);
    return api.acceptMainnetRisk();
  });
  return (
    <main className="alone">
      <Screen title={t.settings.mainnet.title} parent={null}>
        <Notice tone="caution">
          <strong>{t.settings.mainnet.unaudited}</strong> {t.settings.mainnet.risk}
        </Notice>
        <ul className="points">
          <li>{t.settings.mainnet.storage}</li>
          <li>{t.settings.mainnet.away}</li>
          <li>{t.settings.mainnet.host}</li>
        </ul>
        <Form action={accept} submit={t.settings.mainnet.accept} submitTestId="mainnet-accept">
          <label className="choice">
            <input type="checkbox" checked={understood} onChange={(event) => setUnderstood(event.target.checked)} />
            <span>{t.settings.mainnet.promise}</span>
          </label>
        </Form>
        <OtherNetwork />
      </Screen>
    </main>
  );
}
