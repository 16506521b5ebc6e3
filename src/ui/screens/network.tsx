import { useEffect, useState } from 'react';
import type { NetworkOptions, Realm, Servers } from '../../wallet/app-api.ts';
import { Button } from '../components/button.tsx';
import { Field } from '../components/field.tsx';
import { Form } from '../components/form.tsx';
import { Loading } from '../components/loading.tsx';
import { Notice } from '../components/notice.tsx';
import { Screen } from '../components/screen.tsx';
import { t } from '../languages/words.ts';
import { followPayment } from '../state/followed-payment.ts';
import { navigate } from '../state/router.ts';
import { useAction } from '../state/use-action.ts';
import { api } from '../state/worker.ts';
import { problemText, Refusal, troubleText } from '../text/problem-text.ts';

/** In the order in which they are offered. */
const REALMS: readonly Realm[] = ['sandbox', 'signet', 'testnet', 'mainnet', 'regtest'];

const NO_SERVERS: Servers = { electrum: [] };

const OPTIONAL_SERVERS = [
  { kind: 'backup', example: 'https://…/vss' },
  { kind: 'gateway', example: 'wss://' },
  { kind: 'snapshots', example: 'https://…/snapshot' },
  { kind: 'doh', example: 'https://…/dns-query' },
  { kind: 'tower', example: 'https://…/tower' },
] as const;

export default function Network({ parent }: { parent: string | null }) {
  const [options, setOptions] = useState<NetworkOptions>();
  const [problem, setProblem] = useState<string>();
  useEffect(() => {
    api.networkOptions().then(setOptions, (error: unknown) => setProblem(problemText(error)));
  }, []);
  return (
    <Screen title={parent ? t.settings.network.title : t.settings.network.choose} parent={parent}>
      <Notice tone="problem">{problem}</Notice>
      {options ? <NetworkForm {...options} /> : !problem && <Loading />}
    </Screen>
  );
}

function NetworkForm({ host, current, saved, wallets }: NetworkOptions) {
  const [realm, setRealm] = useState(current);
  const [edited, setEdited] = useState<Partial<Record<Realm, Servers>>>({});
  const ofHost = host.kind === 'configured' && host.network === realm ? host.servers : undefined;
  const ofUser = realm && (edited[realm] ?? saved.find(({ network }) => network === realm)?.servers);
  const servers = ofUser ?? ofHost ?? NO_SERVERS;
  const hasSandbox = host.kind === 'sandbox' || wallets.includes('sandbox');
  const realms = REALMS.filter((each) => each !== 'sandbox' || hasSandbox);
  const leavesWallet = current && current !== 'sandbox' && current !== realm && wallets.includes(current);

  const choose = useAction(async () => {
    if (!realm) throw new Refusal('invalidArgument', t.settings.network.chooseOne);
    await api.chooseNetwork(realm === 'sandbox' ? { network: realm } : { network: realm, servers });
    if (realm !== current) followPayment(undefined);
    navigate('/', { replace: true });
  });

  return (
    <Form
      action={choose}
      submit={realm === current && realm ? t.common.save : t.common.continue}
      submitTestId="network-save"
    >
      <Notice tone="caution">{host.kind === 'plain' && troubleText('server', host.problem)}</Notice>
      <fieldset className="choices">
        <legend className="hint">{t.settings.network.apart}</legend>
        {realms.map((each) => (
          <label key={each} className="choice">
            <input type="radio" name="network" checked={each === realm} onChange={() => setRealm(each)} />
            <span>
              <strong>{t.settings.realms[each].name}</strong>
              <span className="hint">
                {wallets.includes(each) ? t.settings.network.hasWallet : t.settings.realms[each].note}
              </span>
            </span>
          </label>
        ))}
      </fieldset>
      {leavesWallet && <Notice tone="caution">{t.settings.network.leaves(t.settings.realms[current].name)}</Notice>}
      {realm && realm !== 'sandbox' && (
        <ServerFields servers={servers} ofHost={ofHost} onChange={(next) => setEdited({ ...edited, [realm]: next })} />
      )}
    </Form>
  );
}

function ServerFields({
  servers,
  ofHost,
  onChange,
}: {
  servers: Servers;
  ofHost?: Servers;
  onChange(next: Servers): void;
}) {
  return (
    <>
      <Field
        {...t.settings.network.electrum}
        placeholder="wss://"
        value={servers.electrum.join('\n')}
        onChange={(lines) => onChange({ ...servers, electrum: lines.split('\n') })}
        rows={3}
        multiline
        testId="network-electrum"
      />
      {OPTIONAL_SERVERS.map(({ kind, example }) => (
        <Field
          key={kind}
          label={t.common.optional(t.settings.network[kind].label)}
          hint={t.settings.network[kind].hint}
          placeholder={example}
          value={servers[kind] ?? ''}
          onChange={(url) => onChange({ ...servers, [kind]: url })}
          testId={`network-${kind}`}
        />
      ))}
      {ofHost && (
        <Button look="quiet" onClick={() => onChange(ofHost)}>
          {t.settings.network.ofHost}
        </Button>
      )}
    </>
  );
}
