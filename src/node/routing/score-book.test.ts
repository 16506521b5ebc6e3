import { expect, test, vi } from 'vitest';
import { ManualClock } from '../../../test/manual-clock.ts';
import { memoryStore } from '../../adapters/storage/memory.ts';
import { Graph } from '../../lightning/graph/graph.ts';
import { listAll } from '../ports/store.ts';
import { SAVE_DELAY_MS, SCORES_NAMESPACE, ScoreBook } from './score-book.ts';

const [from, to] = [1, 2].map((n) => `02${String(n).repeat(64)}`);
const graph = new Graph();
for (const shortChannelId of [1n, 2n]) graph.addChannel({ shortChannelId, node1: from, node2: to, capacity: 1e6 }, 0);
const failure = (shortChannelId) => ({ hops: [{ shortChannelId, from, to, amount: 300_000n }], failedAt: 0 });

function rig() {
  const store = { ...memoryStore() };
  const environment = { clock: new ManualClock(), log: vi.fn() };
  const keys = async () => (await listAll(store, SCORES_NAMESPACE)).map(({ key }) => key);
  const open = () => ScoreBook.load(store, environment);
  return { ...environment, store, keys, open, commit: vi.spyOn(store, 'commit') };
}

test('what was learnt is there after a restart', async () => {
  const { open, clock } = rig();
  const book = await open();
  book.learn(graph, failure(1n));
  await book.stop();
  expect(clock.pending).toBe(0);
  const again = await open();
  expect(again.odds(graph).ofEdge(0, 300_001)).toBe(0);
  clock.advance(86_400_000);
  expect(again.odds(graph).ofEdge(0, 200_000)).toBeCloseTo(book.odds(graph).ofEdge(0, 200_000), 3);
});

test('only changed records are written, later, and a direct payment writes none', async () => {
  const { open, clock, commit } = rig();
  const book = await open();
  book.learn(graph, { hops: [] });
  expect(clock.pending).toBe(0);
  for (const [earlier, id] of [1n, 2n].entries()) {
    book.learn(graph, failure(id));
    book.learn(graph, failure(id));
    expect(commit).toHaveBeenCalledTimes(earlier);
    clock.advance(SAVE_DELAY_MS);
    await vi.waitFor(() => expect(commit).toHaveBeenCalledTimes(earlier + 1));
  }
  await book.stop();
  expect(commit.mock.calls.map(([writes]) => writes.map(({ key }) => key))).toEqual([['1'], ['2']]);
});

test('a write that fails is made up for', async () => {
  const { open, clock, commit, log, keys } = rig();
  const book = await open();
  commit.mockRejectedValueOnce(new Error('The disk is full.'));
  book.learn(graph, failure(1n));
  clock.advance(SAVE_DELAY_MS);
  await book.stop();
  expect(log).toHaveBeenCalledWith('warn', expect.stringContaining('The disk is full.'));
  expect(await keys()).toEqual(['1']);
});

test.each([
  ['cut off', (bytes) => bytes.slice(0, -1)],
  ['impossible', (bytes) => bytes.with(10, 0xff)],
])('a record that is %s is dropped, and the others are kept', async (_, damage) => {
  const { open, store, keys } = rig();
  const book = await open();
  for (const id of [1n, 2n]) book.learn(graph, failure(id));
  await book.stop();
  await store.commit([
    { namespace: SCORES_NAMESPACE, key: '1', value: damage(await store.get(SCORES_NAMESPACE, '1')) },
  ]);
  const again = await open();
  expect([0, 2].map((edge) => again.odds(graph).ofEdge(edge, 300_001) > 0)).toEqual([true, false]);
  await again.stop();
  expect(await keys()).toEqual(['2']);
});
