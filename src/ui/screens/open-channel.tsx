import { useState } from 'react';
import { AmountField } from '../components/amount-field.tsx';
import { Field } from '../components/field.tsx';
import { Form } from '../components/form.tsx';
import { Link } from '../components/link.tsx';
import { Notice } from '../components/notice.tsx';
import { Screen } from '../components/screen.tsx';
import { t } from '../languages/words.ts';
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
    <Screen title={t.channels.open.title} parent="/channels">
      {balances.onchainSpendable === 0n && (
        <Notice tone="caution">
          {t.channels.open.noCoins}{' '}
          <Link to="/receive/onchain" className="text-link">
            {t.channels.closingFees.action}
          </Link>
        </Notice>
      )}
      <Form action={open} submit={t.channels.open.submit} submitTestId="channel-open">
        <AmountField
          value={typed}
          onChange={setTyped}
          hint={t.channels.open.from(formatSats(balances.onchainSpendable))}
          testId="channel-amount"
        />
        <Field
          label={t.channels.nodeId}
          hint={nodeId === sandbox?.hub?.nodeId ? t.channels.open.isHub : t.channels.wholeAddress}
          value={nodeId}
          onChange={setNodeId}
          rows={3}
          testId="channel-node-id"
        />
        {!nodeId.includes('@') && (
          <Field
            label={sandbox ? t.channels.open.webSocket : t.channels.address}
            placeholder={sandbox ? 'wss://' : t.channels.addressExample}
            value={url}
            onChange={setUrl}
            testId="channel-url"
          />
        )}
      </Form>
    </Screen>
  );
}
