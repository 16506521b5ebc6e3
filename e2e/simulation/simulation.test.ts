import { expect, test } from 'vitest';
import { ACTIONS } from './actions/index.ts';
import { DEVICE_FEATS, FEATS } from './feats.ts';
import { runSeed } from './run.ts';

const QUICK_SEEDS = 12;
/** Any change to the node deals the seeds anew, so a rare feat may take a few more. */
const MOST_SEEDS = 40;

test('the quick set of seeds takes every action, pays in every way, and ends with no violation', async () => {
  const missing = new Set([...ACTIONS.map(({ name }) => name), ...Object.keys(FEATS), ...Object.values(DEVICE_FEATS)]);
  for (let seed = 1; seed <= (missing.size > 0 ? MOST_SEEDS : QUICK_SEEDS); seed++) {
    const { violations, tally, actions, feats } = await runSeed(seed);
    expect(violations, `npm run simulate -- --seed ${seed} --runs 1`).toEqual([]);
    expect(tally.steps).toBeGreaterThanOrEqual(200);
    for (const name of [...actions, ...feats]) missing.delete(name);
  }
  expect([...missing]).toEqual([]);
});

test('a seed replays exactly, whatever ran before it', async () => {
  const [first, other, again] = [await runSeed(1), await runSeed(2), await runSeed(1)];
  expect(again.trace).toEqual(first.trace);
  expect(again.digest).toBe(first.digest);
  expect(other.digest).not.toBe(first.digest);
});
