import fc from 'fast-check';
import { expect, test } from 'vitest';
import { feeOf, partFailed, partFulfilled, partsInFlight, statusOf, withPart } from './outbound.ts';
import { attempted, newPlan, shortfallOf } from './plan.ts';

const preimage = new Uint8Array(32);
const part = (id, delivered, fee) => ({ id, delivered, fee, hops: [] });
const [a, b] = [part(0, 600n, 6n), part(1, 400n, 4n)];
const both = { amount: 1_000n, parts: [a, b] };
const plan = newPlan({ maxFee: 20n, maxParts: 3 }, 0);

test('a failed part is wanted again for just its amount, with its share of the fee free again', () => {
  expect(shortfallOf(both, plan, 0)).toBeUndefined();
  expect(shortfallOf(partFailed(both, 1), plan, 0)).toEqual({ amount: 400n, maxFee: 14n, maxParts: 2 });
});

test('one preimage is success, though the other part fails, and only what was paid is a fee', () => {
  const paid = partFulfilled(both, a, preimage);
  expect([statusOf(paid), feeOf(paid)]).toEqual(['succeeded', 10n]);
  const after = partFailed(partFailed(partFulfilled(paid, a, preimage), 0), 1);
  expect([statusOf(after), feeOf(after), shortfallOf(after, plan, 0)]).toEqual(['succeeded', 6n, undefined]);
});

test('a replaced part that a monitor still lists is not counted', () => {
  const rebuilt = withPart(both, part(2, 400n, 9n));
  expect(feeOf(partFulfilled(rebuilt, a, preimage))).toBe(15n);
  const resplit = withPart(withPart(both, part(2, 300n, 1n)), part(3, 300n, 2n));
  expect(feeOf(partFulfilled(resplit, b, preimage))).toBe(7n);
});

test('in any order of outcomes and repeats, the limits hold and the end is true', () => {
  const step = fc.record({ id: fc.nat(8), isFulfilled: fc.boolean(), share: fc.bigInt(0n, 100n) });
  const property = fc.property(fc.array(step, { maxLength: 30 }), (steps) => {
    let [payment, next] = [both, attempted(plan, 2, [])];
    const out = new Map([a, b].map((each) => [each.id, each]));
    const paid = new Map();
    for (const { id, isFulfilled, share } of steps) {
      const known = out.get(id) ?? paid.get(id);
      if (isFulfilled && known) paid.set(id, known);
      payment = isFulfilled && known ? partFulfilled(payment, known, preimage) : partFailed(payment, id);
      out.delete(id);
      const wanted = share > 10n && statusOf(payment) !== 'failed' && shortfallOf(payment, next, 0);
      if (wanted) {
        expect([paid.size, wanted.maxParts > 0]).toEqual([0, true]);
        out.set(next.nextPart, part(next.nextPart, wanted.amount, (wanted.maxFee * share) / 100n));
        [payment, next] = [withPart(payment, out.get(next.nextPart)), attempted(next, 1, [])];
      }
      const committed = [...out.values(), ...paid.values()];
      const sum = (field) => committed.reduce((total, each) => total + each[field], 0n);
      expect(sum('delivered') <= 1_000n && sum('fee') <= 20n).toBe(true);
      expect([feeOf(payment), partsInFlight(payment).length]).toEqual([sum('fee'), out.size]);
      expect(statusOf(payment)).toBe(paid.size > 0 ? 'succeeded' : out.size > 0 ? 'pending' : 'failed');
    }
  });
  fc.assert(property, { seed: 4, numRuns: 100 });
});
