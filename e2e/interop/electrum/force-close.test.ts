import { describe, expect } from 'vitest';
import { GRACE_BLOCKS } from '../../../src/lightning/deadlines.ts';
import { toHex } from '../../../src/values/bytes.ts';
import { ELECTRUM_DELAY } from '../harness/electrum-wallet.ts';
import { SAFE_DEPTH } from '../harness/served-network.ts';
import { expectCoins, SIDES, test } from './fixtures.ts';

/** How long each side waits for the outputs of its own commitment. */
const DELAYS = { leyden: ELECTRUM_DELAY, electrum: 144 };

/** Checks that a transaction has exactly these outputs, and gives each one's outpoint under the same name. */
function outputsOf({ tx, txid }, amounts: Record<string, bigint>) {
  const actual = tx.outputs.map(({ amount }) => amount);
  expect(actual.toSorted()).toEqual(Object.values(amounts).toSorted());
  const outpoint = (amount) => ({ txid, index: actual.indexOf(amount) });
  return Object.fromEntries(Object.entries(amounts).map(([name, amount]) => [name, outpoint(amount)]));
}

/** One transaction may sweep several outputs. */
const feesOf = (spends) => [...new Set(spends)].reduce((sum: bigint, { fee }) => sum + fee, 0n);

const secondStageOutput = ({ txid }) => ({ txid, index: 0 });

/** Starts a payment that Electrum accepts, and settles only on chain. */
async function heldPayment(network, { leyden, electrum }, amount: bigint) {
  await electrum.holdPayments();
  const { invoice, paymentHash } = await electrum.createInvoice(amount);
  const payment = await leyden.startPayment(invoice);
  await network.journal.until('Electrum to accept our HTLC', () => electrum.wasPaid(paymentHash));
  return payment;
}

const forceClose = (closer, { leyden, electrum, channelId }) =>
  closer === 'leyden' ? leyden.wallet.node.forceCloseChannel(channelId) : electrum.closeChannel({ force: true });

describe.for(SIDES)('%s force-closes', (closer) => {
  const cause = closer === 'leyden' ? 'holder' : 'counterparty';

  test('and both sides sweep their balance', async ({ network }) => {
    const pair = await network.channelWithElectrum('leyden');
    const { leyden, electrum, funding, change } = pair;
    expect(await leyden.pay((await electrum.createInvoice(120_000n)).invoice)).toMatchObject({ status: 'succeeded' });
    expect(await pair.shares()).toEqual({ leyden: 480_000n, electrum: 520_000n });

    await forceClose(closer, pair);
    const [commitment] = await network.mineSpendsOf(funding);
    expect(await leyden.event('channelClosed')).toMatchObject({ cause, lastBalance: 480_000_000n });
    // We pay for 724 weight units at twice the estimate, since this commitment's fee cannot be raised.
    const amounts = { leyden: 480_000n - 65_160n, electrum: 520_000n };
    const outputs = outputsOf(commitment, amounts);

    await network.mine(DELAYS[closer]);
    const [ourSweep] = await network.mineSpendsOf(outputs.leyden);
    // Electrum's `to_remote` is an address of its wallet, and needs no sweep.
    const theirSweeps = closer === 'electrum' ? await network.mineSpendsOf(outputs.electrum) : [];
    await expectCoins(pair, {
      leyden: change.leyden + amounts.leyden - ourSweep.fee,
      electrum: amounts.electrum - feesOf(theirSweeps),
    });
  });

  test('with an HTLC each way, and each side reads the preimage of its payment from the chain', async ({ network }) => {
    const pair = await network.channelWithElectrum('electrum');
    const { leyden, electrum, door, channelId, funding, change } = pair;
    const ourPayment = await heldPayment(network, pair, 100_000n);
    door.loseNextFulfil();
    const { invoice, paymentId } = leyden.createInvoice(150_000_000n);
    const theirPayment = electrum.pay(invoice).catch((error) => error);
    await network.journal.until('our fulfil to be lost', door.hasLostIt);
    // Electrum pays for 724 weight units and 172 for each HTLC. It may have raised the rate by 1 to get a new commitment.
    const fee = (1_068n * BigInt(leyden.channel(channelId).feerate)) / 1000n;

    await forceClose(closer, pair);
    const [commitment] = await network.mineSpendsOf(funding);
    expect(await leyden.event('channelClosed')).toMatchObject({ channelId, cause });
    const amounts = { leyden: 300_000n, electrum: 450_000n - fee, toElectrum: 100_000n, toLeyden: 150_000n };
    const outputs = outputsOf(commitment, amounts);

    const [ourClaim, theirClaim] = await network.mineSpendsOf(outputs.toLeyden, outputs.toElectrum);
    const { preimage } = await leyden.wallet.node.payment(paymentId);
    expect(await theirPayment).toMatchObject({ success: true, preimage: toHex(preimage) });
    expect(await leyden.outcome(ourPayment)).toMatchObject({ status: 'succeeded' });

    await network.mine(DELAYS[closer]);
    const unswept =
      closer === 'leyden'
        ? { leyden: [outputs.leyden, secondStageOutput(ourClaim)], electrum: [] }
        : { leyden: [outputs.leyden], electrum: [outputs.electrum, secondStageOutput(theirClaim)] };
    const ourSweeps = await network.mineSpendsOf(...unswept.leyden);
    const theirSweeps = await network.mineSpendsOf(...unswept.electrum);
    await expectCoins(pair, {
      leyden: 450_000n - feesOf([ourClaim, ...ourSweeps]),
      electrum: change.electrum + 550_000n - fee - feesOf([theirClaim, ...theirSweeps]),
    });
  });
});

test('Electrum goes away with our payment, and we close and take it back', async ({ network }) => {
  const pair = await network.channelWithElectrum('leyden');
  const { leyden, electrum, funding, change } = pair;
  const payment = await heldPayment(network, pair, 100_000n);
  const { untilHeight: expiry } = await network.journal.until('the HTLC to be in our commitment', () =>
    leyden.wallet.node.claimableBalances()[0].balances.find(({ paymentHash }) => paymentHash),
  );
  await electrum.unload();

  await network.mineTo(expiry + GRACE_BLOCKS);
  const [commitment] = await network.mineSpendsOf(funding);
  const outputs = outputsOf(commitment, { leyden: 500_000n - 80_640n, electrum: 400_000n, htlc: 100_000n });
  const [timeout] = await network.mineSpendsOf(outputs.htlc);
  expect(await leyden.wallet.node.payment(payment)).toMatchObject({ status: 'pending' });
  await network.mine(Math.max(SAFE_DEPTH, DELAYS.leyden));
  expect(await leyden.outcome(payment)).toMatchObject({ status: 'failed' });

  const sweeps = await network.mineSpendsOf(outputs.leyden, secondStageOutput(timeout));
  await electrum.load();
  await expectCoins(pair, {
    leyden: change.leyden + 600_000n - feesOf([commitment, timeout, ...sweeps]),
    electrum: 400_000n,
  });
});
