import { useState } from 'react';
import { sat, toMsat } from '../../values/amounts.ts';
import { AmountField } from '../components/amount-field.tsx';
import { Button } from '../components/button.tsx';
import { Notice } from '../components/notice.tsx';
import { Screen } from '../components/screen.tsx';
import { ShopCodes } from '../components/shop-codes.tsx';
import { TopUp } from '../components/top-up.tsx';
import { t } from '../languages/words.ts';
import { navigate } from '../state/router.ts';
import { useAction } from '../state/use-action.ts';
import { useWallet } from '../state/wallet.ts';
import { api } from '../state/worker.ts';
import { blocksToMine } from '../text/closing-words.ts';
import { formatExact, formatNumber, formatSats } from '../text/format.ts';
import { requireTypedAmount, type TypedAmount } from '../text/typed-amount.ts';

const FAUCET_AMOUNT = sat(1_000_000);

export default function Sandbox() {
  return (
    <Screen title={t.settings.realms.sandbox.name}>
      <p className="soft">{t.settings.sandbox.what}</p>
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
      description: t.settings.sandbox.fromShop,
    });
    await api.shopPay(invoice);
    const kept = newChannel?.fee ? ` ${t.settings.sandbox.kept(formatExact(newChannel.fee))}` : '';
    return t.settings.sandbox.paid(formatSats(amount)) + kept;
  }
  return (
    <section className="card stack">
      <div>
        <h2>{t.settings.sandbox.shop}</h2>
        <p className="hint">{t.settings.sandbox.shopIs}</p>
      </div>
      <AmountField value={typed} onChange={setTyped} testId="sandbox-amount" />
      <Jobs
        jobs={[
          { name: t.settings.sandbox.getInvoice, testId: 'sandbox-shop-invoice', run: getInvoice },
          { name: t.settings.sandbox.bePaid, testId: 'sandbox-shop-pay', run: bePaid },
        ]}
      />
    </section>
  );
}

function Chain() {
  const { status, closingFunds } = useWallet();
  const { height } = status;
  const wait = blocksToMine(closingFunds, height);
  const mine = (blocks: number) => async () => t.settings.sandbox.mined(formatNumber(await api.mine(blocks)));
  async function faucet() {
    await api.faucet(FAUCET_AMOUNT);
    return t.settings.sandbox.faucetSent(formatSats(FAUCET_AMOUNT));
  }
  return (
    <section className="card stack">
      <div>
        <h2>{t.settings.sandbox.chain}</h2>
        <p className="hint">{t.settings.sandbox.atBlock(formatNumber(height))}</p>
      </div>
      <Jobs
        jobs={[
          { name: t.settings.sandbox.mineOne, testId: 'sandbox-mine', run: mine(1) },
          { name: t.settings.sandbox.mineSix, testId: 'sandbox-mine-6', run: mine(6) },
          ...(wait > 1
            ? [
                {
                  name: t.settings.sandbox.mineForClosing(formatNumber(wait)),
                  testId: 'sandbox-mine-closing',
                  run: mine(wait),
                },
              ]
            : []),
          { name: t.settings.sandbox.faucet, testId: 'sandbox-faucet', run: faucet },
        ]}
      />
    </section>
  );
}
