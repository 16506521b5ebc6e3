import { useEffect, useState } from 'react';
import { toMsat } from '../../values/amounts.ts';
import { LeydenError } from '../../values/errors.ts';
import type { AppMethod } from '../../wallet/app-api.ts';
import { AmountField } from '../components/amount-field.tsx';
import { CopyButton } from '../components/copy-button.tsx';
import { Field } from '../components/field.tsx';
import { Form } from '../components/form.tsx';
import { Link } from '../components/link.tsx';
import { Notice } from '../components/notice.tsx';
import { QrCode } from '../components/qr-code.tsx';
import { Screen } from '../components/screen.tsx';
import { SelectField } from '../components/select-field.tsx';
import { useAction } from '../state/use-action.ts';
import { useWallet } from '../state/wallet.ts';
import { api } from '../state/worker.ts';
import { canPay, METHOD_WORDS, RENEWAL_WORDS, type Renewal } from '../text/connection-words.ts';
import { BLANK_AMOUNT, readTypedAmount } from '../text/typed-amount.ts';

const DAY_MS = 24 * 60 * 60 * 1000;
const LIFE_WORDS = { day: 'In a day', week: 'In a week', month: 'In 30 days', year: 'In a year', never: 'Never' };
const LIFE_DAYS = { day: 1, week: 7, month: 30, year: 365, never: undefined };
type Life = keyof typeof LIFE_DAYS;
const USUAL_METHODS: readonly AppMethod[] = ['get_balance', 'make_invoice', 'lookup_invoice', 'pay_invoice'];

export default function ConnectApp() {
  const { hostRelay } = useWallet();
  const [name, setName] = useState('');
  const [methods, setMethods] = useState(USUAL_METHODS);
  const [typedBudget, setTypedBudget] = useState(BLANK_AMOUNT);
  const [renewal, setRenewal] = useState<Renewal>('monthly');
  const [life, setLife] = useState<Life>('never');
  const [relay, setRelay] = useState(hostRelay ?? '');
  const [uri, setUri] = useState<string>();

  function budget() {
    if (!canPay(methods)) return undefined;
    const amount = readTypedAmount(typedBudget);
    if (amount !== undefined) return { amount: toMsat(amount), renewal };
    throw new LeydenError('invalidAmount', 'An app that may pay needs a budget. Enter the most that it can spend.');
  }
  const connect = useAction(async () => {
    const days = LIFE_DAYS[life];
    const expiresAt = days && Date.now() + days * DAY_MS;
    setUri((await api.connectApp({ name, relay, methods, budget: budget(), expiresAt })).uri);
  });

  if (uri) return <ConnectionCode uri={uri} />;
  return (
    <Screen title="Connect an app" parent="/apps">
      <Form action={connect} submit="Create connection" submitTestId="connection-create">
        <Field label="Name of the app" value={name} onChange={setName} prose testId="connection-name" />
        <MethodChoices chosen={methods} onChange={setMethods} />
        {canPay(methods) && (
          <>
            <AmountField
              label="Budget"
              value={typedBudget}
              onChange={setTypedBudget}
              hint="It can spend this much without asking, fees included."
              testId="connection-budget"
            />
            <SelectField label="Budget renews" value={renewal} options={RENEWAL_WORDS} onChange={setRenewal} />
          </>
        )}
        <SelectField<Life> label="Connection expires" value={life} options={LIFE_WORDS} onChange={setLife} />
        <Field
          label="Relay"
          value={relay}
          onChange={setRelay}
          placeholder="wss://"
          hint="A Nostr server that carries the messages. It cannot read them."
          testId="connection-relay"
        />
      </Form>
    </Screen>
  );
}

function MethodChoices({ chosen, onChange }: { chosen: readonly AppMethod[]; onChange(chosen: AppMethod[]): void }) {
  const toggle = (method: AppMethod) =>
    onChange(chosen.includes(method) ? chosen.filter((each) => each !== method) : [...chosen, method]);
  return (
    <fieldset className="choices">
      <legend className="label">It may</legend>
      {(Object.keys(METHOD_WORDS) as AppMethod[]).map((method) => (
        <label key={method} className="choice">
          <input type="checkbox" checked={chosen.includes(method)} onChange={() => toggle(method)} />
          <span>{METHOD_WORDS[method]}</span>
        </label>
      ))}
    </fieldset>
  );
}

function ConnectionCode({ uri }: { uri: string }) {
  useEffect(() => void scrollTo(0, 0), []);
  return (
    <Screen title="Give this to the app" parent="/apps">
      <Notice tone="caution">It is shown only once. Whoever has it can do all that you allowed.</Notice>
      <div className="card request" data-testid="connection-uri" data-uri={uri}>
        <QrCode text={uri} label="QR code of the connection" />
        <p className="code one-line">{uri}</p>
      </div>
      <div className="side-by-side">
        <CopyButton text={uri} what="code" />
        <Link to="/apps" className="button primary">
          Done
        </Link>
      </div>
    </Screen>
  );
}
