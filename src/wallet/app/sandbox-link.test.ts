import { expect, test } from 'vitest';
import { memoryStore } from '../../adapters/storage/memory.ts';
import { publicKey } from '../../crypto/index.ts';
import { toHex } from '../../values/bytes.ts';
import { SandboxClient } from './sandbox-client.ts';
import { SandboxLink } from './sandbox-link.ts';

const sandboxAt = (port, hub = 1) => ({
  electrum: { ws: `ws://127.0.0.1:${port}` },
  hub: { nodeId: toHex(publicKey(new Uint8Array(32).fill(hub))), ws: `ws://127.0.0.1:${port + 1}` },
});

/** A wallet that has met the sandbox once. `answer` is the next reply; without one, nothing listens. */
async function linked() {
  const store = memoryStore();
  const world = { answer: sandboxAt(1000), heard: [] };
  const client = new SandboxClient(async () => {
    if (!world.answer) throw new TypeError('Failed to fetch');
    return Response.json(world.answer);
  });
  const listener = { moved: () => world.heard.push('moved'), reset: () => world.heard.push('reset') };
  const restart = () => SandboxLink.load(store, client, listener);
  await (await restart()).refresh();
  world.heard.length = 0;
  return { world, restart, link: await restart() };
}

test('a sandbox that restarts on other ports is followed, and remembered there', async () => {
  const { world, link, restart } = await linked();
  expect(await link.electrumUrl()).toBe('ws://127.0.0.1:1000');
  world.answer = sandboxAt(2000);
  expect(await link.electrumUrl()).toBe('ws://127.0.0.1:2000');
  expect(world.heard).toEqual(['moved']);
  expect((await restart()).lastKnown.hubUrl).toBe('ws://127.0.0.1:2001');
});

test.each([
  ['silence', undefined],
  ['a reply that is not a sandbox', { hello: 'world' }],
  ['a URL that is not a WebSocket', { ...sandboxAt(2000, 2), electrum: { ws: 'file:///' } }],
])('%s is no reset, and the last known server is tried', async (_, answer) => {
  const { world, link } = await linked();
  world.answer = answer;
  expect(await link.electrumUrl()).toBe('ws://127.0.0.1:1000');
  expect(world.heard).toEqual([]);
});

test('a sandbox that is still starting is neither dialled nor taken for a reset', async () => {
  const { world, link } = await linked();
  world.answer = { code: 'notReady', message: 'The sandbox is starting.' };
  await expect(link.electrumUrl()).rejects.toThrow('The sandbox is starting.');
  expect(world.heard).toEqual([]);
});

test('another hub at the same URLs is a reset: its chain is never dialled, and the old one may return', async () => {
  const { world, link, restart } = await linked();
  world.answer = sandboxAt(1000, 2);
  await expect(link.electrumUrl()).rejects.toMatchObject({ code: 'wrongNetwork' });
  world.answer = undefined;
  await expect(link.electrumUrl()).rejects.toMatchObject({ code: 'connectionFailed' });
  expect(world.heard).toEqual(['reset']);

  world.answer = sandboxAt(1000);
  expect(await (await restart()).electrumUrl()).toBe('ws://127.0.0.1:1000');
});
