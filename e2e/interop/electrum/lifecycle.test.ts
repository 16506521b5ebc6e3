import { createHash } from 'node:crypto';
import { describe, expect } from 'vitest';
import { fromHex } from '../../../src/values/bytes.ts';
import { expectCoins, SIDES, test } from './fixtures.ts';

/** 676 weight units at the 45,000 sat/kw on which both sides agree. */
const CLOSING_FEE = 30_420n;

const sha256Hex = (bytes) => createHash('sha256').update(bytes).digest('hex');

describe.for(SIDES)('funded by %s', (funder) => {
  test.for(SIDES)('pays both ways, and %s closes', async (closer, { network }) => {
    const pair = await network.channelWithElectrum(funder);
    const { leyden, electrum, channelId, funding, change } = pair;
    expect(leyden.channel(channelId)).toMatchObject({ type: 'staticRemoteKey', isFunder: funder === 'leyden' });

    const theirs = await electrum.createInvoice(120_000n);
    const sent = await leyden.pay(theirs.invoice);
    expect(sent).toMatchObject({ status: 'succeeded', amount: 120_000_000n, fee: 0n, description: 'From Electrum' });
    expect(sha256Hex(sent.preimage)).toBe(theirs.paymentHash);
    await pair.shares();

    const ours = leyden.createInvoice(150_000_000n);
    const { success, preimage } = await electrum.pay(ours.invoice);
    expect(success).toBe(true);
    expect(sha256Hex(fromHex(preimage))).toBe(ours.paymentHash);
    expect(await leyden.event('paymentReceived')).toMatchObject({ paymentId: ours.paymentId, amount: 150_000_000n });

    const shares = { leyden: 400_000n + 30_000n, electrum: 400_000n - 30_000n };
    shares[funder] += 200_000n;
    expect(await pair.shares()).toEqual(shares);

    await (closer === 'leyden' ? leyden.closeChannel(channelId) : electrum.closeChannel());
    const [closing] = await network.mineSpendsOf(funding);
    expect(await leyden.event('channelClosed')).toMatchObject({ cause: 'cooperative', closingTxid: closing.txid });
    expect(closing.fee).toBe(CLOSING_FEE);
    shares[funder] -= CLOSING_FEE;
    await expectCoins(pair, { leyden: change.leyden + shares.leyden, electrum: change.electrum + shares.electrum });
  });
});
