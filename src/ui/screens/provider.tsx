import { useEffect, useState } from 'react';
import { Button } from '../components/button.tsx';
import { Detail, Details, IdDetail } from '../components/details.tsx';
import { Field } from '../components/field.tsx';
import { Form } from '../components/form.tsx';
import { Link } from '../components/link.tsx';
import { Notice } from '../components/notice.tsx';
import { Screen } from '../components/screen.tsx';
import { useAction } from '../state/use-action.ts';
import { useWallet } from '../state/wallet.ts';
import { api } from '../state/worker.ts';

export default function ProviderSettings() {
  const { provider, sandbox, peers } = useWallet();
  const remove = useAction(() => api.chooseProvider(undefined));
  const peer = peers.find(({ nodeId }) => nodeId === provider?.nodeId);
  return (
    <Screen title="Provider" parent="/settings">
      <p className="hint">
        When a payment finds no room in your channels, a liquidity provider opens one on the spot and keeps a fee, which
        you see first. Until that channel confirms, you trust the provider with what is in it.
        {sandbox && ' In the sandbox, it is the hub.'}
      </p>
      {provider ? (
        <>
          <Details>
            <IdDetail name="Node id" id={provider.nodeId} />
            <Detail name="Address">{provider.url}</Detail>
            <Detail name="Connection">{peer?.connected ? 'Connected' : (peer?.problem ?? 'Connecting')}</Detail>
          </Details>
          <Notice tone="problem">{remove.problem}</Notice>
          <div className="stack tight">
            <Link to="/channels/buy" className="button primary">
              Buy room to receive
            </Link>
            {!sandbox && (
              <Button look="quiet" busy={remove.busy} onClick={() => remove.run()}>
                Stop using this provider
              </Button>
            )}
          </div>
        </>
      ) : (
        !sandbox && <ChooseProvider />
      )}
    </Screen>
  );
}

/** The provider that this site names for the wallet's network, if it does and can be asked. */
function useSuggestion(): string | undefined {
  const [suggestion, setSuggestion] = useState<string>();
  useEffect(() => {
    api.networkOptions().then(
      ({ host, current }) => host.kind === 'configured' && host.network === current && setSuggestion(host.provider),
      () => {},
    );
  }, []);
  return suggestion;
}

function ChooseProvider() {
  const suggestion = useSuggestion();
  const [nodeId, setNodeId] = useState('');
  const [url, setUrl] = useState('');
  const choose = useAction(() => api.chooseProvider({ nodeId, url }));
  return (
    <Form action={choose} submit="Trust this provider" submitTestId="provider-choose">
      <Field
        label="Node id"
        hint="Or paste its whole address, as id@host:port."
        value={nodeId}
        onChange={setNodeId}
        rows={3}
        testId="provider-node-id"
      />
      {!nodeId.includes('@') && (
        <Field label="Address" placeholder="host:port or wss://" value={url} onChange={setUrl} testId="provider-url" />
      )}
      {suggestion && suggestion !== nodeId && (
        <Button look="quiet" onClick={() => setNodeId(suggestion)} data-testid="provider-suggested">
          Fill in this site’s provider
        </Button>
      )}
    </Form>
  );
}
