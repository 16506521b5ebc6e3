import { useEffect, useState } from 'react';
import { toMsat } from '../../values/amounts.ts';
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
import { t } from '../languages/words.ts';
import { useAction } from '../state/use-action.ts';
import { useWallet } from '../state/wallet.ts';
import { api } from '../state/worker.ts';
import { canPay, type Renewal } from '../text/connection-words.ts';
import { Refusal } from '../text/problem-text.ts';
import { BLANK_AMOUNT, readTypedAmount } from '../text/typed-amount.ts';
import '../styles/settings.css';

const DAY_MS = 24 * 60 * 60 * 1000;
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
    throw new Refusal('invalidAmount', t.settings.apps.needsBudget);
  }
  const connect = useAction(async () => {
    const days = LIFE_DAYS[life];
    const expiresAt = days && Date.now() + days * DAY_MS;
    setUri((await api.connectApp({ name, relay, methods, budget: budget(), expiresAt })).uri);
  });

  if (uri) return <ConnectionCode uri={uri} />;
  return (
    <Screen title={t.settings.apps.connect} parent="/apps">
      <Form action={connect} submit={t.settings.apps.create} submitTestId="connection-create">
        <Field label={t.settings.apps.name} value={name} onChange={setName} prose testId="connection-name" />
        <MethodChoices chosen={methods} onChange={setMethods} />
        {canPay(methods) && (
          <>
            <AmountField
              label={t.settings.apps.budget}
              value={typedBudget}
              onChange={setTypedBudget}
              hint={t.settings.apps.budgetHint}
              testId="connection-budget"
            />
            <SelectField<Renewal>
              label={t.settings.apps.budgetRenews}
              value={renewal}
              options={t.settings.apps.renewals}
              onChange={setRenewal}
            />
          </>
        )}
        <SelectField<Life>
          label={t.settings.apps.connectionExpires}
          value={life}
          options={t.settings.apps.lives}
          onChange={setLife}
        />
        <Field
          label={t.settings.apps.relay}
          value={relay}
          onChange={setRelay}
          placeholder="wss://"
          hint={t.settings.apps.relayHint}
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
      <legend className="label">{t.settings.apps.may}</legend>
      <div className="card ticks">
        {(Object.keys(t.settings.apps.methods) as AppMethod[]).map((method) => (
          <label key={method} className="choice">
            <input type="checkbox" checked={chosen.includes(method)} onChange={() => toggle(method)} />
            <span>{t.settings.apps.methods[method]}</span>
          </label>
        ))}
      </div>
    </fieldset>
  );
}

function ConnectionCode({ uri }: { uri: string }) {
  useEffect(() => void scrollTo(0, 0), []);
  return (
    <Screen title={t.settings.apps.give} parent="/apps">
      <Notice tone="caution">{t.settings.apps.once}</Notice>
      <div className="card request" data-testid="connection-uri" data-uri={uri}>
        <QrCode text={uri} label={t.settings.apps.qr} />
        <p className="code one-line">{uri}</p>
      </div>
      <div className="side-by-side">
        <CopyButton text={uri} what={t.settings.apps.code} />
        <Link to="/apps" className="button primary">
          {t.common.done}
        </Link>
      </div>
    </Screen>
  );
}
