import fc from 'fast-check';
import { expect, test } from 'vitest';
import { decode, encode } from '../../wire/codec.ts';
import {
  addPart,
  amountOf,
  claimDeadline,
  claimHeld,
  failHeld,
  type HtlcSet,
  MAX_INCOMPLETE_SETS,
  MAX_PARTS,
  review,
  timeLeft,
  timeOut,
} from './htlc-set.ts';
import { storedHtlcSet } from './records.ts';

const bytes = (fill, length = 32) => new Uint8Array(length).fill(fill);
const preimage = bytes(1);
const record = (type, fill) => ({ type, value: bytes(fill, 2) });
const context = { height: 100, now: 5_000, isPending: () => true, incompleteSets: () => 0 };
const UNKNOWN = 'incorrectOrUnknownPaymentDetails';

/** A part of an invoice's payment of 1,000 msat. */
const part = (id, amount, { htlc = {}, ...terms } = {}) => ({
  htlc: { channelId: 'cc'.repeat(32), id, amount, cltvExpiry: 150, sharedSecret: bytes(2), ...htlc },
  amount,
  preimage: terms.purpose === 'hold' ? undefined : preimage,
  terms: { paymentHash: 'ab'.repeat(32), purpose: 'invoice', totalAmount: 1_000n, paymentSecret: bytes(3), ...terms },
});

/** Adds the parts in turn, storing and reloading the set between them, and returns the last step. */
const collect = (parts, lastContext = context) =>
  parts.reduce(
    ({ state }, next, index) =>
      addPart(
        state && decode(storedHtlcSet, encode(storedHtlcSet, state)),
        next,
        index === parts.length - 1 ? lastContext : context,
      ),
    {},
  );

const told = ({ effects }) =>
  effects.map((effect) => (effect.kind === 'refuse' ? `${effect.htlc.id} ${effect.failure.kind}` : effect.kind));

const hold = { purpose: 'hold' };
const held = () => collect([part(0, 400n, hold), part(1, 600n, { ...hold, htlc: { cltvExpiry: 145 } })]).state;

test('a payment that is whole in one HTLC is claimed, and leaves nothing to store', () => {
  const step = collect([part(0, 1_000n)], { ...context, incompleteSets: () => MAX_INCOMPLETE_SETS });
  expect([step.state, told(step)]).toEqual([undefined, ['claim']]);
});

test('parts count by what the onion says, so a forwarder cannot complete a set by paying more', () => {
  const inflated = part(0, 400n, { htlc: { amount: 1_000n } });
  expect(told(collect([inflated]))).toEqual([]);
  const [{ set }] = collect([inflated, part(1, 650n)]).effects;
  expect(amountOf(set)).toBe(1_650n);
});

test.each([
  ['another total', { totalAmount: 1_001n }],
  ['other metadata', { metadata: bytes(9) }],
  ['no metadata', { metadata: undefined }],
  ['another value in an even record', { customRecords: [record(65536n, 9)] }],
  ['an even record less', { customRecords: [] }],
  ['an even record more', { customRecords: [record(65536n, 1), record(65538n, 1)] }],
])('a part with %s fails the whole set', (_, change) => {
  const fields = { metadata: bytes(4), customRecords: [record(65536n, 1)] };
  const step = collect([part(0, 400n, fields), part(1, 600n, { ...fields, ...change })]);
  expect([step.state, told(step)]).toEqual([undefined, [`0 ${UNKNOWN}`, `1 ${UNKNOWN}`]]);
});

test.each([[{ paymentSecret: bytes(9) }], [{ purpose: 'keysend' }]])(
  "an outsider's part is refused alone",
  (change) => {
    const parts = [part(0, 400n), part(1, 600n, change)];
    expect(told(collect(parts))).toEqual([`1 ${UNKNOWN}`]);
    expect(told(collect([...parts, part(2, 600n)]))).toEqual(['claim']);
  },
);

test('only the odd records that every part has are kept', () => {
  const [{ set }] = collect([
    part(0, 400n, { customRecords: [record(65537n, 1), record(65539n, 1), record(65541n, 1)] }),
    part(1, 600n, { customRecords: [record(65537n, 1), record(65539n, 2), record(65543n, 1)] }),
  ]).effects;
  expect(set.customRecords).toEqual([record(65537n, 1)]);
});

test.each([
  ['has lost its channel', { isPending: ({ id }) => id !== 0 }],
  ['has come too near its expiry', { height: 111 }],
])('nothing is claimed if an earlier part %s', (_, change) => {
  const step = collect([part(0, 400n), part(1, 600n, { htlc: { cltvExpiry: 200 } })], { ...context, ...change });
  expect([step.state, told(step)]).toEqual([undefined, [`0 ${UNKNOWN}`, `1 ${UNKNOWN}`]]);
});

test('an incomplete set ends a minute after its first part, or at its deadline', () => {
  const { state } = collect([part(0, 400n), part(1, 1n)], { ...context, now: 30_000 });
  expect([0, 5_000, 64_000, 99_000].map((now) => timeLeft(state, now))).toEqual([60_000, 60_000, 1_000, 0]);
  expect(told(timeOut(state, context))).toEqual(['0 mppTimeout', '1 mppTimeout']);
  expect(review(state, { ...context, height: 110 })).toEqual({ state, effects: [] });
  expect(told(review(state, { ...context, height: 111 }))).toEqual(['0 mppTimeout', '1 mppTimeout']);
});

test('the parts of a set, and the sets that wait, are bounded', () => {
  const crumbs = Array.from({ length: MAX_PARTS - 1 }, (_, id) => part(id, 1n));
  expect(told(collect([...crumbs, part(99, 1_000n)]))).toEqual(['claim']);
  const tooMany = collect([...crumbs, part(99, 1n)]);
  expect([tooMany.state, tooMany.effects.length]).toEqual([undefined, MAX_PARTS]);

  const crowded = { ...context, incompleteSets: (purpose) => (purpose === 'keysend' ? MAX_INCOMPLETE_SETS : 0) };
  const keysend = { purpose: 'keysend' };
  expect(told(collect([part(0, 1n, keysend)], crowded))).toEqual(['0 temporaryNodeFailure']);
  expect(collect([part(0, 1n, keysend), part(1, 1n, keysend)], crowded).state.parts).toHaveLength(2);
  expect(collect([part(0, 1n)], crowded).state.parts).toHaveLength(1);
});

test('a held payment takes no more parts, and outlasts the timeout', () => {
  const state = held();
  expect(addPart(state, part(2, 1n, hold), context)).toMatchObject({ state, effects: [{ htlc: { id: 2 } }] });
  expect(timeOut(state, context)).toEqual({ state, effects: [] });
});

test('a held payment can be claimed until its first part is 39 blocks from expiry', () => {
  expect(claimDeadline(held())).toBe(106);
  expect(told(claimHeld(held(), preimage, { ...context, height: 105 }))).toEqual(['claim']);
  const returned = [`0 ${UNKNOWN}`, `1 ${UNKNOWN}`, 'returned'];
  expect(told(claimHeld(held(), preimage, { ...context, height: 106 }))).toEqual(returned);
  expect(told(claimHeld(held(), preimage, { ...context, isPending: ({ id }) => id === 0 }))).toEqual(returned);
});

test('a hold invoice that is only partly paid can be neither claimed nor declined', () => {
  const { state } = collect([part(0, 400n, hold)]);
  expect(claimHeld(state, preimage, context)).toEqual({ state, effects: [] });
  expect(failHeld(state, UNKNOWN, context)).toEqual({ state, effects: [] });
});

test('whatever arrives, each HTLC is answered once, and a claim covers its total', () => {
  const arrival = fc.record({
    amount: fc.bigInt(1n, 700n),
    totalAmount: fc.constantFrom(1_000n, 1_000n, 1_000n, 900n),
    paymentSecret: fc.constantFrom(bytes(3), bytes(3), bytes(3), bytes(4)),
    closed: fc.nat(40),
  });
  const property = fc.property(fc.array(arrival, { maxLength: 20 }), (arrivals) => {
    const effects = [];
    let state: HtlcSet | undefined;
    for (const [id, { amount, closed, ...terms }] of arrivals.entries()) {
      const step = addPart(state, part(id, amount, terms), { ...context, isPending: (htlc) => htlc.id !== closed });
      for (const { set } of step.effects.filter(({ kind }) => kind === 'claim')) {
        expect(amountOf(set)).toBeGreaterThanOrEqual(terms.totalAmount);
        expect(set.parts.map(({ htlc }) => htlc.id)).not.toContain(closed);
      }
      effects.push(...step.effects);
      state = step.state;
    }
    if (state) effects.push(...timeOut(state, context).effects);
    const answered = effects.flatMap((effect) => effect.set?.parts ?? [effect]).map(({ htlc }) => htlc.id);
    expect(answered.sort((a, b) => a - b)).toEqual([...arrivals.keys()]);
  });
  fc.assert(property, { seed: 4, numRuns: 200 });
});
