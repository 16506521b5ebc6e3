import { expect, test } from 'vitest';
import { pendingTwinOf, reusableRequestOf } from './payment-again.ts';

const sent = { kind: 'lightning', direction: 'sent', status: 'pending', amount: 5000n };

test('a twin is pending, for the same amount, and to the same recipient', () => {
  const review = { kind: 'offer', amount: 5000n };
  const twin = { ...sent, offer: 'lno1abc' };
  const others = [{ status: 'failed' }, { amount: 1n }, { offer: 'lno1xyz' }, { direction: 'received' }];
  const recent = [...others.map((change) => ({ ...twin, ...change })), twin];
  expect(pendingTwinOf(review, 'bitcoin:?lno=LNO1ABC', recent)).toBe(twin);
  expect(pendingTwinOf({ ...review, recipient: 'a@b.c' }, 'a@b.c', [{ ...sent, recipient: 'x@b.c' }])).toBeUndefined();
  expect(pendingTwinOf({ ...review, recipient: 'a@b.c' }, 'a@b.c', [{ ...sent, recipient: 'a@b.c' }])).toBeDefined();
});

test('a link that is being paid on chain is a twin of paying it by Lightning', () => {
  const onchain = { ...sent, kind: 'onchain', address: 'bc1qabc' };
  const link = 'BITCOIN:BC1QABC?LIGHTNING=LNBC1';
  for (const amount of [5000n, 4001n]) {
    expect(pendingTwinOf({ kind: 'lightning', amount }, link, [onchain])).toBe(onchain);
  }
  const others = [{ address: 'bc1qxyz' }, { address: undefined }, { amount: 6000n }];
  const recent = others.map((change) => ({ ...onchain, ...change }));
  expect(pendingTwinOf({ kind: 'lightning', amount: 5000n }, link, recent)).toBeUndefined();
});

test('a name or an offer can be paid again, and a bare domain or a refund cannot', () => {
  const payments = [{ recipient: '₿a@b.c', offer: 'lno1' }, { offer: 'lno1' }, { recipient: 'b.c' }, { offer: 'lnr1' }];
  expect(payments.map((each) => reusableRequestOf({ ...sent, ...each }))).toEqual([
    '₿a@b.c',
    'lno1',
    undefined,
    undefined,
  ]);
});
