import fc from 'fast-check';
import { expect, test } from 'vitest';
import { FEERATE_CEILING } from '../feerates.ts';
import { nextPace } from './schedule.ts';

const START = 1_000;
const flat = (feerate) => ({ urgent: feerate, normal: feerate, slow: feerate });
const estimates = fc.integer({ min: 253, max: 50_000 });
const check = (property) => fc.assert(property, { seed: 125, numRuns: 200 });

/** The pace at each tip from `START`, for a package that never confirms. */
function paces(urgency, blocks, estimateAt) {
  const all = [];
  for (let i = 0; i < blocks; i++) all.push(nextPace(all.at(-1), urgency, START + i, flat(estimateAt(i))));
  return all;
}

test('bumps come every 15 blocks, then every 3, then at each, and none is below 25%', () => {
  check(
    fc.property(fc.integer({ min: 1, max: 200 }), estimates, (span, estimate) => {
      const all = paces({ deadline: START + span, lead: 0 }, span + 3, () => estimate);
      for (let i = 1; i < all.length; i++) {
        const left = span - i;
        const isDue = START + i - all[i - 1].bumpedAt >= (left <= 3 ? 1 : left <= 15 ? 3 : 15);
        if (isDue) expect(all[i].feerate).toBeGreaterThanOrEqual(1.25 * all[i - 1].feerate);
        else expect(all[i]).toBe(all[i - 1]);
      }
    }),
  );
});

test('a hundred times a stale estimate is reached with two blocks to spare, and half the lead or more', () => {
  check(
    fc.property(fc.integer({ min: 6, max: 200 }), fc.constantFrom(0, 18), estimates, (span, lead, estimate) => {
      const blocks = span - Math.min(lead, Math.floor(span / 2)) - 1;
      const { feerate } = paces({ deadline: START + span, lead }, blocks, () => estimate).at(-1);
      expect(feerate).toBeGreaterThanOrEqual(Math.min(100 * estimate, FEERATE_CEILING));
    }),
  );
});

test('the feerate never falls, nor lags the estimate by a bump; without a deadline it never runs ahead by one', () => {
  const deadlines = fc.constantFrom(START + 30, START + 500, Infinity);
  check(
    fc.property(deadlines, fc.array(estimates, { minLength: 40, maxLength: 60 }), (deadline, market) => {
      const all = paces({ deadline, lead: 0 }, market.length, (i) => market[i]);
      for (const [i, { feerate }] of all.entries()) {
        expect(feerate).toBeGreaterThanOrEqual(all[i - 1]?.feerate ?? 0);
        expect(1.25 * feerate).toBeGreaterThan(market[i]);
        if (deadline === Infinity) expect(feerate).toBeLessThanOrEqual(1.25 * Math.max(...market.slice(0, i + 1)));
      }
    }),
  );
});

test('a package that starts after its deadline starts at the estimate, and doubles', () => {
  const all = paces({ deadline: START - 500, lead: 0 }, 4, () => 1_000);
  expect(all.map(({ feerate }) => feerate)).toEqual([1_000, 2_000, 4_000, 8_000]);
});

test('asking twice at one height, or at a lower one, is no reason to bump', () => {
  const urgency = { deadline: START + 2, lead: 0 };
  const pace = paces(urgency, 2, () => 1_000).at(-1);
  for (const height of [START + 1, START - 3]) expect(nextPace(pace, urgency, height, flat(1_000))).toBe(pace);
});
