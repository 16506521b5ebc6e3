import { expect, onTestFinished, test } from 'vitest';
import { openDatabase } from '../../../src/server/database/open.ts';
import { admitCall, loadKeys, MIN_GAP_MS } from '../../../src/server/push/tables.ts';
import { startPostgres } from '../harness/postgres.ts';

test('copies of the push server that start together agree on their keys, and one of them takes each call', async () => {
  const postgres = await startPostgres();
  onTestFinished(() => postgres.close());
  const copies = await Promise.all([1, 2, 3].map(() => openDatabase({ database: postgres.url })));
  onTestFinished(async () => void (await Promise.all(copies.map((copy) => copy.close()))));

  const [keys, ...others] = await Promise.all(copies.map(loadKeys));
  expect(others).toEqual([keys, keys]);
  for (let round = 0; round < 10; round++) {
    const signedAt = Date.UTC(2026, 0, 1) + round * MIN_GAP_MS;
    const call = { ticket: 'a-ticket', reason: 'payment_incoming', signedAt };
    expect((await Promise.all(copies.map((copy) => admitCall(copy, call, signedAt)))).filter(Boolean)).toHaveLength(1);
  }
});
