import { expect, test } from 'vitest';
import { LeydenError } from '../../values/errors.ts';
import { featureSet } from '../../wire/features.ts';
import { orderForInvoice, orderForKeysend } from './order.ts';
import { learn, newPlan, shortfallOf } from './plan.ts';
import { overSeveralPaths, routesBelow } from './split.ts';

const hint = { nodeId: 'hub', shortChannelId: 1n, feeBase: 0n, feeProportionalMillionths: 0, cltvExpiryDelta: 40 };
const order = { maxFee: 10n, maxParts: 4 };
const hop = (shortChannelId, amount) => ({ shortChannelId, from: 'hub', to: 'payee', amount });
const hops = [hop(1n, 600n)];
const payment = { amount: 1_000n, parts: [{ hops }, { hops: [hop(1n, 400n)] }] };

test("a failure's terms are used once", () => {
  const policy = { feeBase: 5n, feeProportionalMillionths: 1, cltvExpiryDelta: 80 };
  const first = learn(newPlan(order, 0), payment, hops, { channel: 1n, policy });
  expect(first).toMatchObject({ avoidChannels: [], updates: [{ hops: [{ ...hint, ...policy }], to: 'payee' }] });
  expect(learn(first, payment, hops, { channel: 1n, policy })).toMatchObject({ avoidChannels: [1n], avoidNodes: [] });
});

test('a channel without room is left for smaller parts, if the payment may have any', () => {
  const blame = { channel: 1n, lacksRoom: true };
  expect(learn(newPlan(order, 0), payment, hops, blame)).toMatchObject({
    avoidChannels: [],
    ceilings: [hop(1n, 1_000n)],
  });
  const whole = newPlan({ ...order, maxParts: 1 }, 0);
  expect(learn(whole, payment, hops, blame)).toMatchObject({ avoidChannels: [1n], ceilings: [] });
});

test('a refusal by the recipient, or the expiry of its invoice, ends the sending', () => {
  const plan = newPlan({ ...order, invoice: { expiresAt: 5_000 } }, 0);
  expect([learn(plan, payment, hops, {}), learn(plan, payment, hops, { isIncomplete: true })]).toEqual([
    undefined,
    plan,
  ]);
  const wantedAt = (now) => shortfallOf({ amount: 1n, parts: [] }, plan, now)?.amount;
  expect([wantedAt(5_000), wantedAt(5_001)]).toEqual([1n, undefined]);
});

test('what two channels each refused is halved between them, and one channel is not asked for it again', () => {
  const over = (channels) => (wanted, full) => {
    const shortChannelId = channels.find((id) => !full.includes(id));
    if (!shortChannelId) throw new LeydenError('noRoute', 'There is none.');
    const { amount } = wanted;
    return [{ amount, forwards: [{ nodeId: 'hub', shortChannelId, amount }], payee: { nodeId: 'payee', amount } }];
  };
  const split = (channels) =>
    routesBelow([hop(1n, 801n), hop(2n, 801n)], [], { amount: 801n, maxFee: 0n, maxParts: 16 }, over(channels));
  expect(split([1n, 2n]).flatMap(({ forwards }) => forwards)).toMatchObject([
    { shortChannelId: 1n, amount: 400n },
    { shortChannelId: 2n, amount: 401n },
  ]);
  expect(() => split([1n])).toThrow('There is none.');
});

test('only a recipient that can collect parts gets them', () => {
  const to = { payee: `02${'11'.repeat(32)}`, amount: 1_000n };
  const invoice = { ...to, paymentHash: '22'.repeat(32), paymentSecret: new Uint8Array(32), accountable: true };
  const orderFor = (features, options) => orderForInvoice({ ...invoice, features }, undefined, options);
  expect(orderFor(0n, { maxParts: 4 })).toMatchObject({ maxParts: 1, recipient: { upgradeAccountability: true } });
  expect(orderFor(featureSet({ basicMpp: 'optional' }), {})).toMatchObject({ maxParts: 16, maxFee: 50_010n });
  expect(orderForKeysend(to, new Uint8Array(64), {})).toMatchObject({
    maxParts: 1,
    recipient: { paymentData: undefined },
  });
});

test.each([
  [999n, /at least 1000/],
  [1_000n, undefined],
  [2_000n, undefined],
  [2_001n, /at most twice/],
])('an invoice for 1,000 msat, paid with %s', (amount, refusal) => {
  const invoice = { payee: `02${'11'.repeat(32)}`, amount: 1_000n, paymentHash: '22'.repeat(32), features: 0n };
  const make = () => orderForInvoice(invoice, amount, {});
  if (refusal) expect(make).toThrow(refusal);
  else expect(make().amount).toBe(amount);
});

test.each([
  [
    'is halved where one path would do',
    [1_000n, 1_000n],
    [],
    {},
    [
      [1, 500n],
      [0, 500n],
    ],
  ],
  [
    'gives a narrow path less',
    [1_000n, 130n],
    [],
    {},
    [
      [1, 125n],
      [0, 875n],
    ],
  ],
  ['is not split again if its parts took two paths', [1_000n, 1_000n, 1_000n], [1], {}, [[0, 1_000n]]],
  ['replaces a part by another path than the one in use', [1_000n, 1_000n], [0], {}, [[1, 1_000n]]],
  [
    'replaces a part by both, if the other is narrow',
    [1_000n, 600n],
    [0],
    {},
    [
      [1, 500n],
      [0, 500n],
    ],
  ],
  ['is not sent by its only path', [1_000n], [], {}, /several paths/],
  ['is not sent if it cannot be divided', [1_000n, 1_000n], [], { amount: 1n }, /several paths/],
  ['keeps to the fee limit', [1_000n, 1_000n], [], { maxFee: 19n }, /several paths/],
  ['keeps to the number of parts', [1_000n, 600n], [0], { maxParts: 1 }, /several paths/],
])('a payment that must take several blinded paths %s', (_, room, inUse, limits, expected) => {
  /** One part by the first path that has room, for a fee of 10. */
  function find({ amount, maxFee }, avoid) {
    const index = room.findIndex((most, path) => amount <= most && !avoid.includes(path));
    if (index < 0 || maxFee < 10n) throw new LeydenError('noRoute', 'There is none.');
    return [{ amount: amount + 10n, payee: { amount }, blinded: { index } }];
  }
  const split = () => overSeveralPaths(inUse, { amount: 1_000n, maxFee: 20n, maxParts: 4, ...limits }, find);
  if (expected instanceof RegExp) expect(split).toThrow(expected);
  else expect(split().map(({ blinded, payee }) => [blinded.index, payee.amount])).toEqual(expected);
});
