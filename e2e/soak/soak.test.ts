import { expect, test } from 'vitest';
import { POLICY } from './books.ts';
import { ALLOWED_GROWTH_BYTES, soak } from './soak.ts';

test('a short soak restarts each node with HTLCs in flight, and finds nothing wrong', async () => {
  const result = await soak({ payments: 60, seed: 1, plan: ['rough', 'rough', 'rough'] });
  expect(result).toMatchObject({ payments: 60, restarts: 3, blocks: 3, violations: [] });
  expect(Math.min(result.failed, result.restartsInFlight)).toBeGreaterThan(0);
});

test('a router that charges one millisatoshi too little is found out', async () => {
  const forwarding = { ...POLICY, feeBase: POLICY.feeBase - 1n };
  const tamper = (_name, options) => ({ ...options, config: { forwarding } });
  const { violations } = await soak({ payments: 4, seed: 1, plan: ['calm'], tamper });
  expect(violations).toContainEqual(expect.stringMatching(/^router's balance with \w+ is \d+ msat, and should be/));
});

test('so is a store that keeps a buffer for each commit', async () => {
  const tamper = (_name, { store, ...options }) => {
    const kept = [];
    const commit = (writes) => kept.push(new Uint8Array(ALLOWED_GROWTH_BYTES / 8)) && store.commit(writes);
    return { ...options, store: { ...store, commit } };
  };
  const { violations } = await soak({ payments: 3, seed: 1, plan: ['calm', 'calm', 'calm'], tamper });
  expect(violations).toEqual([expect.stringMatching(/^Memory grew by/)]);
});
