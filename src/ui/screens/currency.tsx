import { useState } from 'react';
import { Button } from '../components/button.tsx';
import { Detail, Details } from '../components/details.tsx';
import { Field } from '../components/field.tsx';
import { Form } from '../components/form.tsx';
import { Loading } from '../components/loading.tsx';
import { Notice } from '../components/notice.tsx';
import { Screen } from '../components/screen.tsx';
import { SelectField } from '../components/select-field.tsx';
import { language, t } from '../languages/words.ts';
import { useHasPassed } from '../state/has-passed.ts';
import { hrefOf } from '../state/router.ts';
import { useAction } from '../state/use-action.ts';
import { useWallet } from '../state/wallet.ts';
import { api } from '../state/worker.ts';
import { formatDateTime } from '../text/format.ts';
import { formatMoney } from '../text/local-currency.ts';
import { troubleText } from '../text/problem-text.ts';

/** Only filled in: it is not asked until the user turns it on. */
const SUGGESTED_SOURCE = 'https://mempool.space/api/v1/prices';
const COMMON = ['USD', 'EUR', 'GBP', 'CAD', 'CHF', 'AUD', 'JPY'];

function currencies(): Record<string, string> {
  const names = new Intl.DisplayNames(language, { type: 'currency' });
  const codes = [...COMMON, ...Intl.supportedValuesOf('currency')];
  return Object.fromEntries(codes.map((code) => [code, `${code} · ${names.of(code)}`]));
}

export default function Currency() {
  const words = t.money.currency;
  const { price, sandbox } = useWallet();
  const { source, rate, problem } = price;
  const suggested = sandbox ? `${location.origin}${hrefOf('/')}sandbox/prices` : SUGGESTED_SOURCE;
  const [url, setUrl] = useState(source?.url ?? suggested);
  const [currency, setCurrency] = useState(source?.currency ?? (language === 'en' ? 'USD' : 'EUR'));
  const [options] = useState(currencies);
  const isStale = useHasPassed(rate?.staleAt);
  const turnOn = useAction(() => api.choosePriceSource({ url, currency }));
  const turnOff = useAction(() => api.choosePriceSource(undefined));
  return (
    <Screen title={words.title} parent="/settings">
      <p className="soft">{words.why}</p>
      <div role="status" hidden={!rate} data-testid="rate">
        {rate && (
          <Details>
            <Detail name={words.oneBitcoin}>{formatMoney(rate.perBitcoin, rate.currency)}</Detail>
            <Detail name={words.asOf}>{formatDateTime(rate.time)}</Detail>
          </Details>
        )}
      </div>
      {source && !rate && !problem && <Loading />}
      <Notice tone="caution">{isStale && words.stale}</Notice>
      <Notice tone="caution">{problem && `${words.keepsAsking} ${troubleText('server', problem)}`}</Notice>
      <Form action={turnOn} submit={source ? t.common.save : words.turnOn} submitTestId="currency-on">
        <SelectField label={words.currency} value={currency} options={options} onChange={setCurrency} />
        <Field
          label={words.source}
          hint={sandbox && url === suggested ? words.madeUp : words.privacy}
          value={url}
          onChange={setUrl}
          rows={2}
          testId="currency-source"
        />
      </Form>
      <Notice tone="problem">{turnOff.problem}</Notice>
      {source && (
        <Button look="quiet" onClick={() => turnOff.run()} data-testid="currency-off">
          {words.turnOff}
        </Button>
      )}
    </Screen>
  );
}
