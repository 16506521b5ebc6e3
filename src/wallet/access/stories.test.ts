import { expect, test } from 'vitest';
import { settle } from '../../../test/memory-sockets.ts';
import { aliceBobAndCarol } from '../../../test/node-network.ts';
import { seededEntropy } from '../../../test/seeded-entropy.ts';
import { sha256 } from '../../crypto/index.ts';
import { toHex } from '../../values/bytes.ts';
import { Spending } from './spending.ts';

test('a budget follows real payments, with their fees, through a restart', async () => {
  const { network, alice, carol } = await aliceBobAndCarol();
  const entropy = seededEntropy('budget');
  const environment = { clock: network.clock, entropy, log: () => {} };
  const open = () => Spending.open({ store: alice.store, node: alice.node, environment });
  const grant = { id: 'shop', permissions: ['*'], budget: { amount: 2_500_000n, renewal: 'never' } };
  let spending = await open();
  const pay = (invoice) => {
    const paymentId = toHex(entropy(32));
    const send = () => alice.node.payInvoice(invoice, { paymentId, maxFee: 50_000n });
    return spending.lightning(grant, { paymentId, limit: 1_050_000n }, send);
  };
  const held = () => {
    const preimage = entropy(32);
    const paymentHash = toHex(sha256(preimage));
    return { preimage, ...carol.node.createHoldInvoice({ amount: 1_000_000n, description: '', paymentHash }) };
  };
  const before = alice.balance;

  const [claimed, returned] = [held(), held()];
  await Promise.all([pay(claimed.invoice), pay(returned.invoice)]);
  await expect(pay(carol.invoice(1_000_000n))).rejects.toMatchObject({ code: 'budgetExceeded' });
  await settle();

  await spending.stop();
  await alice.restart();
  await carol.node.claimHeldPayment(claimed.preimage);
  await settle();
  spending = await open();
  const cost = before - alice.balance - alice.channel().pendingHtlcs[0].amount;
  expect(cost).toBeGreaterThan(1_000_000n);
  expect(spending.usage(grant)).toMatchObject({ spent: cost, inFlight: 1_050_000n });

  await carol.node.failHeldPayment(returned.paymentHash);
  await settle();
  expect(spending.usage(grant)).toEqual({ spent: cost, inFlight: 0n, remaining: 2_500_000n - cost });
  await expect(pay(claimed.invoice)).rejects.toMatchObject({ code: 'alreadyPaid' });
  await pay(carol.invoice(1_000_000n));
  await settle();
  expect(spending.usage(grant)).toMatchObject({ spent: before - alice.balance, inFlight: 0n });
  await spending.stop();
});
