import { expect, test } from 'vitest';
import { memoryStore } from '../adapters/storage/memory.ts';
import { Notes } from './notes.ts';

test('a channel that was never funded stays in the history only if something in it was ours', async () => {
  const store = memoryStore();
  const notes = await Notes.load(store);
  const [ours, strangers] = ['01', '02'].map((byte) => byte.repeat(32));
  for (const [channelId, lastBalance] of [
    [ours, 5_000n],
    [strangers, 0n],
  ]) {
    const about = { channelId, nodeId: `02${channelId}` };
    await notes.hear({ kind: 'channelPending', ...about, funding: { txid: channelId, index: 0 } }, 1);
    await notes.hear({ kind: 'channelClosed', ...about, cause: 'abandoned', reason: 'Gone.', lastBalance }, 2);
  }
  expect(notes.closedChannels()).toMatchObject([{ channelId: ours }]);
  const [namespace] = await store.namespaces();
  expect((await store.list(namespace, { limit: 5 })).items).toMatchObject([{ key: ours }]);
});
