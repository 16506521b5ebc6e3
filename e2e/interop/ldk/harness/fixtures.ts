import { test as base, expect } from 'vitest';
import { present } from '../../../../src/values/errors.ts';
import { LdkNode } from './ldk-node.ts';
import { Network, type Party } from './network.ts';

/** Vitest's `test`, with a network of its own whose journal is printed if the test fails. */
export const test = base.extend<{ network: Network }>({
  network: async ({ onTestFailed }, use) => {
    const network = await Network.start();
    onTestFailed(() => console.log(`${network.journal}`));
    await use(network);
    await network.close();
  },
});

export const CHANNEL_TYPES = ['anchors', 'staticRemoteKey'] as const;
export const IMPLEMENTATIONS = ['ldk', 'leyden'] as const;

export interface PairOptions {
  readonly type: (typeof CHANNEL_TYPES)[number];
  readonly funder: (typeof IMPLEMENTATIONS)[number];
  /** Millisatoshis; by default 400,000 sat of the channel's 1,000,000. */
  readonly push?: bigint;
}

/** LDK and Leyden with a usable channel. Only its funder is told the type: the other accepts either. */
export async function pair(network: Network, { type, funder, push = 400_000_000n }: PairOptions) {
  const anchors = (side: PairOptions['funder']) => side !== funder || type === 'anchors';
  const ldk = await network.ldk({ anchors: anchors('ldk') });
  const leyden = await network.leyden({ anchors: anchors('leyden') });
  const id = await (funder === 'ldk' ? network.open(ldk, leyden, push) : network.open(leyden, ldk, push));
  expect(ldk.channel(id)).toMatchObject({ type, isFunder: funder === 'ldk' });
  expect(leyden.channel(id)).toMatchObject({ type, isFunder: funder === 'leyden' });
  const { funding } = leyden.channel(id);
  return {
    ldk,
    leyden,
    id,
    type,
    fundingFee: present(network.chain.transaction(funding.txid), 'the funding').fee,
    /** The funder dials, as it did at first: if the other did, it could cross with our own attempt. */
    reconnect: () => (funder === 'ldk' ? network.connect(ldk, leyden) : network.connect(leyden, ldk)),
    /** Waits for the channel to settle, and gives each side's own account of its share, in millisatoshis. */
    async balances() {
      await network.settled(id, ldk, leyden);
      return { ldk: ldk.channel(id).balance, leyden: leyden.channel(id).balance };
    },
    /** Waits for the transaction that spends the funding output. */
    closing: () => network.journal.until('a closing transaction', () => network.chain.spender(funding)),
  };
}

/** Pays a new invoice of `payee`'s, and fails the test unless the payment succeeds. */
export async function pay(payer: Party, payee: Party, amount: bigint): Promise<void> {
  const { invoice } = payee.createInvoice(amount);
  const success = payer instanceof LdkNode ? { kind: 'paymentSent' } : { status: 'succeeded' };
  expect(await payer.pay(invoice)).toMatchObject(success);
}
