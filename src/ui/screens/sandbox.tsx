import { useState } from 'react';
import { sat, toMsat } from '../../values/amounts.ts';
import { AmountField } from '../components/amount-field.tsx';
import { Button } from '../components/button.tsx';
import { Notice } from '../components/notice.tsx';
import { Screen } from '../components/screen.tsx';
import { ShopCodes } from '../components/shop-codes.tsx';
import { TopUp } from '../components/top-up.tsx';
import { navigate } from '../state/router.ts';
import { useAction } from '../state/use-action.ts';
import { useWallet } from '../state/wallet.ts';
import { api } from '../state/worker.ts';
import { blocksToMine } from '../text/closing-words.ts';
import { counted, formatExact, formatNumber, formatSats } from '../text/format.ts';
import { requireTypedAmount, type TypedAmount } from '../text/typed-amount.ts';

const FAUCET_AMOUNT = sat(1_000_000);

export default function Sandbox() {
  return (
    <Screen title="Sandbox">
      <p className="soft">A private Bitcoin network on this computer. Its coins are worth nothing, so try anything.</p>
      <TopUp />
      <Shop />
      <ShopCodes />
      <Chain />
    </Screen>
  );
}

interface Job {
  readonly name: string;
  readonly testId: string;
  /** Resolves to what to tell the user. */
  run(): Promise<string | undefined>;
}

/** Buttons that run one at a time, and share a line for how the last one went. */
function Jobs({ jobs }: { jobs: readonly Job[] }) {
  const [last, setLast] = useState<{ name: string; result?: string }>();
  const action = useAction(async ({ name, run }: Job) => {
    setLast({ name });
    setLast({ name, result: await run() });
  });
  return (
    <div className="stack tight">
      <div className="side-by-side">
        {jobs.map((job) => (
          <Button
            key={job.name}
            busy={action.busy && last?.name === job.name}
            onClick={() => action.run(job)}
            data-testid={job.testId}
          >
            {job.name}
          </Button>
        ))}
      </div>
      <Notice tone="done">{last?.result}</Notice>
      <Notice tone="problem">{action.problem}</Notice>
    </div>
  );
}

function Shop() {
  const [typed, setTyped] = useState<TypedAmount>({ text: '2100', unit: 'sat' });
  async function getInvoice() {
    navigate('/send', { handed: await api.shopInvoice(toMsat(requireTypedAmount(typed))) });
    return undefined;
  }
  async function bePaid() {
    const amount = requireTypedAmount(typed);
    const { invoice, newChannel } = await api.requestPayment({
      amount: toMsat(amount),
      description: 'From the sandbox shop',
    });
    await api.shopPay(invoice);
    const kept = newChannel?.fee ? ` The hub kept ${formatExact(newChannel.fee)} for a new channel.` : '';
    return `The shop paid you ${formatSats(amount)}.${kept}`;
  }
  return (
    <section className="card stack">
      <div>
        <h2>The shop</h2>
        <p className="hint">Another Lightning node, two hops beyond the hub.</p>
      </div>
      <AmountField value={typed} onChange={setTyped} testId="sandbox-amount" />
      <Jobs
        jobs={[
          { name: 'Get an invoice from the shop', testId: 'sandbox-shop-invoice', run: getInvoice },
          { name: 'Have the shop pay me', testId: 'sandbox-shop-pay', run: bePaid },
        ]}
      />
    </section>
  );
}

function Chain() {
  const { status, closingFunds } = useWallet();
  const { height } = status;
  const wait = blocksToMine(closingFunds, height);
  const mine = (blocks: number) => async () => `Mined up to block ${formatNumber(await api.mine(blocks))}.`;
  async function faucet() {
    await api.faucet(FAUCET_AMOUNT);
    return `The faucet sent you ${formatSats(FAUCET_AMOUNT)}. Mine a block to confirm it.`;
  }
  return (
    <section className="card stack">
      <div>
        <h2>The chain</h2>
        <p className="hint">Your wallet is at block {formatNumber(height)}.</p>
      </div>
      <Jobs
        jobs={[
          { name: 'Mine 1 block', testId: 'sandbox-mine', run: mine(1) },
          { name: 'Mine 6', testId: 'sandbox-mine-6', run: mine(6) },
          ...(wait > 1
            ? [
                {
                  name: `Mine ${counted(wait, 'block')} for closing funds`,
                  testId: 'sandbox-mine-closing',
                  run: mine(wait),
                },
              ]
            : []),
          { name: 'Get on-chain coins only', testId: 'sandbox-faucet', run: faucet },
        ]}
      />
    </section>
  );
}
