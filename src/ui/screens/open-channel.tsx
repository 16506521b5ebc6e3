import { useState } from 'react';
import { AmountField } from '../components/amount-field.tsx';
import { Field } from '../components/field.tsx';
import { Form } from '../components/form.tsx';
import { Screen } from '../components/screen.tsx';
import { navigate } from '../state/router.ts';
import { useAction } from '../state/use-action.ts';
import { useWallet } from '../state/wallet.ts';
import { api } from '../state/worker.ts';
import { formatSats } from '../text/format.ts';
import { BLANK_AMOUNT, requireTypedAmount } from '../text/typed-amount.ts';

export default function OpenChannel() {
  const { balances, sandbox } = useWallet();
  const [typed, setTyped] = useState(BLANK_AMOUNT);
  // Until the user edits them, these follow the hub, whose URL may arrive or change while the form is open.
  const [nodeId = sandbox?.hub?.nodeId ?? '', setNodeId] = useState<string>();
  const [url = sandbox?.hub?.url ?? '', setUrl] = useState<string>();
  const open = useAction(async () => {
    await api.openChannel({ nodeId, url, amount: requireTypedAmount(typed) });
    navigate('/channels', { replace: true });
  });
  return (
    <Screen title="Open a channel" parent="/channels">
      <Form action={open} submit="Open channel" submitTestId="channel-open">
        <AmountField
          value={typed}
          onChange={setTyped}
          hint={`From your ${formatSats(balances.onchainSpendable)} on chain. A mining fee comes on top.`}
          testId="channel-amount"
        />
        <Field
          label="Node id"
          hint={
            nodeId === sandbox?.hub?.nodeId
              ? 'This is the sandbox hub. Any node will do.'
              : 'Or paste its whole address, as id@host:port.'
          }
          value={nodeId}
          onChange={setNodeId}
          rows={3}
          testId="channel-node-id"
        />
        {!nodeId.includes('@') && (
          <Field
            label={sandbox ? 'WebSocket URL' : 'Address'}
            placeholder={sandbox ? 'wss://' : 'host:port or wss://'}
            value={url}
            onChange={setUrl}
            testId="channel-url"
          />
        )}
      </Form>
    </Screen>
  );
}
