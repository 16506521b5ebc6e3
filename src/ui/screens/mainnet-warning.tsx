import { useState } from 'react';
import { LeydenError } from '../../values/errors.ts';
import { Form } from '../components/form.tsx';
import { Notice } from '../components/notice.tsx';
import { Screen } from '../components/screen.tsx';
import { useAction } from '../state/use-action.ts';
import { api } from '../state/worker.ts';
import { OtherNetwork } from './interruptions.tsx';

export default function MainnetWarning() {
  const [understood, setUnderstood] = useState(false);
  const accept = useAction(() => {
    if (!understood) throw new LeydenError('invalidArgument', 'Tick the box to go on, or choose a test network.');
    return api.acceptMainnetRisk();
  });
  return (
    <main className="alone">
      <Screen title="Before real bitcoin" parent={null}>
        <Notice tone="caution">
          <strong>Leyden is unaudited.</strong> No independent expert has checked it, it has been tested on private
          networks only, and a bug could lose everything in the wallet.
        </Notice>
        <ul className="points">
          <li>
            Your channels live in this browser. Clearing its data loses them, and the recovery phrase does not bring
            them back.
          </li>
          <li>
            Open the wallet every few days. Left closed for a week, it cannot stop a channel’s peer from cheating.
          </li>
          <li>Whoever controls this site or this browser can take the money.</li>
        </ul>
        <Form action={accept} submit="Use mainnet" submitTestId="mainnet-accept">
          <label className="choice">
            <input type="checkbox" checked={understood} onChange={(event) => setUnderstood(event.target.checked)} />
            <span>I will use only what I can afford to lose.</span>
          </label>
        </Form>
        <OtherNetwork />
      </Screen>
    </main>
  );
}
