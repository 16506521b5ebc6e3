import { useEffect, useState } from 'react';
import { LeydenError, messageOf } from '../../values/errors.ts';
import type { NetworkOptions, Realm, Servers } from '../../wallet/app-api.ts';
import { Button } from '../components/button.tsx';
import { Field } from '../components/field.tsx';
import { Form } from '../components/form.tsx';
import { Notice } from '../components/notice.tsx';
import { Screen } from '../components/screen.tsx';
import { followPayment } from '../state/followed-payment.ts';
import { navigate } from '../state/router.ts';
import { useAction } from '../state/use-action.ts';
import { api } from '../state/worker.ts';
import { REALMS } from '../text/network-words.ts';

const NO_SERVERS: Servers = { electrum: [] };

const OPTIONAL_SERVERS = [
  {
    kind: 'backup',
    label: 'Backup server',
    placeholder: 'https://…/vss',
    hint: 'Keeps an encrypted copy. Without one, losing this device closes your channels.',
  },
  {
    kind: 'gateway',
    label: 'Gateway',
    placeholder: 'wss://',
    hint: 'To reach nodes at host:port. It sees which ones.',
  },
  {
    kind: 'snapshots',
    label: 'Gossip server',
    placeholder: 'https://…/snapshot',
    hint: 'To find routes beyond your own peers.',
  },
  {
    kind: 'doh',
    label: 'DNS over HTTPS',
    placeholder: 'https://…/dns-query',
    hint: 'To pay names and Lightning addresses. It sees them.',
  },
  {
    kind: 'tower',
    label: 'Watchtower',
    placeholder: 'https://…/tower',
    hint: 'To punish a cheat while you are away. It sees your channels, and when you use them.',
  },
] as const;

export default function Network({ parent }: { parent: string | null }) {
  const [options, setOptions] = useState<NetworkOptions>();
  const [problem, setProblem] = useState<string>();
  useEffect(() => {
    api.networkOptions().then(setOptions, (error: unknown) => setProblem(messageOf(error)));
  }, []);
  return (
    <Screen title={parent ? 'Network' : 'Choose a network'} parent={parent}>
      <Notice tone="problem">{problem}</Notice>
      {options ? <NetworkForm {...options} /> : !problem && <span className="spinner" />}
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
  const realms = (Object.keys(REALMS) as Realm[]).filter((each) => each !== 'sandbox' || hasSandbox);
  const leavesWallet = current && current !== 'sandbox' && current !== realm && wallets.includes(current);

  const choose = useAction(async () => {
    if (!realm) throw new LeydenError('invalidArgument', 'Choose one of the networks.');
    await api.chooseNetwork(realm === 'sandbox' ? { network: realm } : { network: realm, servers });
    if (realm !== current) followPayment(undefined);
    navigate('/', { replace: true });
  });

  return (
    <Form action={choose} submit={realm === current && realm ? 'Save' : 'Continue'} submitTestId="network-save">
      <Notice tone="caution">{host.kind === 'plain' && host.problem}</Notice>
      <fieldset className="choices">
        <legend className="hint">Each network has its own wallet and recovery phrase.</legend>
        {realms.map((each) => (
          <label key={each} className="choice">
            <input type="radio" name="network" checked={each === realm} onChange={() => setRealm(each)} />
            <span>
              <strong>{REALMS[each].name}</strong>
              <span className="hint">{wallets.includes(each) ? 'You have a wallet here' : REALMS[each].note}</span>
            </span>
          </label>
        ))}
      </fieldset>
      {leavesWallet && (
        <Notice tone="caution">
          Your {REALMS[current].name} wallet is kept, but stops. It does not guard its channels until you return to it.
        </Notice>
      )}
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
        label="Electrum servers"
        placeholder="wss://"
        hint="One a line. If one fails, the next takes over. They see your addresses."
        value={servers.electrum.join('\n')}
        onChange={(lines) => onChange({ ...servers, electrum: lines.split('\n') })}
        rows={3}
        multiline
        testId="network-electrum"
      />
      {OPTIONAL_SERVERS.map(({ kind, label, ...words }) => (
        <Field
          key={kind}
          label={`${label} (optional)`}
          {...words}
          value={servers[kind] ?? ''}
          onChange={(url) => onChange({ ...servers, [kind]: url })}
          testId={`network-${kind}`}
        />
      ))}
      {ofHost && (
        <Button look="quiet" onClick={() => onChange(ofHost)}>
          Fill in this site’s servers
        </Button>
      )}
    </>
  );
}
