import { useEffect, useState } from 'react';
import { Button } from '../components/button.tsx';
import { Detail, Details, IdDetail } from '../components/details.tsx';
import { Field } from '../components/field.tsx';
import { Form } from '../components/form.tsx';
import { Link } from '../components/link.tsx';
import { Notice } from '../components/notice.tsx';
import { Screen } from '../components/screen.tsx';
import { Standing } from '../components/standing.tsx';
import { t } from '../languages/words.ts';
import { useAction } from '../state/use-action.ts';
import { useWallet } from '../state/wallet.ts';
import { api } from '../state/worker.ts';
import { troubleText } from '../text/problem-text.ts';

export default function ProviderSettings() {
  const { provider, sandbox, peers } = useWallet();
  const remove = useAction(() => api.chooseProvider(undefined));
  const peer = peers.find(({ nodeId }) => nodeId === provider?.nodeId);
  const words = t.channels.provider;
  return (
    <Screen title={words.title} parent="/settings">
      <Standing
        icon="channel"
        tone={peer?.connected ? 'good' : provider && 'caution'}
        title={provider ? (peer?.connected ? words.connected : words.connecting) : words.none}
        meaning={sandbox ? `${words.what} ${words.isHub}` : words.what}
      >
        {provider && (
          <Details>
            <IdDetail name={t.channels.nodeId} id={provider.nodeId} />
            <Detail name={t.channels.address}>{provider.url}</Detail>
          </Details>
        )}
      </Standing>
      {provider ? (
        <>
          <Notice tone="caution">{!peer?.connected && troubleText('peer', peer?.problem)}</Notice>
          <Notice tone="problem">{remove.problem}</Notice>
          <div className="stack tight">
            <Link to="/channels/buy" className="button primary">
              {t.channels.buy.action}
            </Link>
            {!sandbox && (
              <Button look="quiet" busy={remove.busy} onClick={() => remove.run()}>
                {words.stop}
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
    <Form action={choose} submit={t.channels.provider.trust} submitTestId="provider-choose">
      <Field
        label={t.channels.nodeId}
        hint={t.channels.wholeAddress}
        value={nodeId}
        onChange={setNodeId}
        rows={3}
        testId="provider-node-id"
      />
      {!nodeId.includes('@') && (
        <Field
          label={t.channels.address}
          placeholder={t.channels.addressExample}
          value={url}
          onChange={setUrl}
          testId="provider-url"
        />
      )}
      {suggestion && suggestion !== nodeId && (
        <Button look="quiet" onClick={() => setNodeId(suggestion)} data-testid="provider-suggested">
          {t.channels.provider.suggested}
        </Button>
      )}
    </Form>
  );
}
