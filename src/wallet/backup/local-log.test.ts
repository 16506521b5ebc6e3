import { expect, test } from 'vitest';
import { memoryStore } from '../../adapters/storage/memory.ts';
import { systemEnvironment } from '../../adapters/system-environment.ts';
import { LocalLog, readLog } from './local-log.ts';

const write = (key) => ({ namespace: 'node/monitor-updates', key, value: Uint8Array.of(1) });
const keysIn = (entries) => entries.flatMap(({ writes = [] }) => writes.map(({ key }) => key));

test.each([
  ['was applied all the same', true, ['first', 'doubtful', 'last']],
  ['was not applied', false, ['first', 'last']],
])('after a failed commit that %s, the log has just what the store has', async (_, isApplied, expected) => {
  const store = memoryStore();
  const commit = async (writes) => {
    const fails = writes[0]?.key === 'doubtful';
    if (isApplied || !fails) await store.commit(writes);
    if (fails) throw new Error('The disk failed.');
  };
  const log = await LocalLog.load({ ...store, commit }, true, systemEnvironment().entropy);
  await log.storeLease();

  await log.store.commit([write('first')]);
  await expect(log.store.commit([write('doubtful')])).rejects.toThrow('The disk failed.');
  await log.store.commit([write('last')]);
  expect(keysIn(await readLog(store))).toEqual(expected);
  expect(keysIn(log.from(0))).toEqual(expected);
});
