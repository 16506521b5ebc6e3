import fc from 'fast-check';
import { expect, test, vi } from 'vitest';
import { settle } from '../../test/memory-sockets.ts';
import { onchainRig } from '../../test/onchain-rig.ts';
import { coinOf, openScript, spend } from '../../test/play-coins.ts';
import { NETWORKS } from '../bitcoin/networks.ts';
import { txidOf } from '../bitcoin/transaction.ts';
import { EMPTY } from '../values/bytes.ts';
import { History } from './history.ts';
import { Notes } from './notes.ts';

const PEER = '0279be667ef9dcbbac55a06295ce870b07029bfcdb2dce28d959f2815b16f81798';

/** A real on-chain wallet, beside a list of payments that pages as the node's does. */
async function setUp() {
  const rig = onchainRig();
  const { wallet, store } = await rig.open();
  const payments = new Map();
  const node = {
    channels: () => [],
    payment: async (id) => payments.get(id),
    async listPayments(request) {
      const page = await store.list('payments', request);
      return { ...page, items: page.items.map(({ key }) => payments.get(key)) };
    },
  };
  async function lightning(fields = {}) {
    const id = payments.size.toString(16).padStart(64, '0');
    payments.set(id, { id, direction: 'received', createdAt: rig.clock.now(), ...fields });
    await store.commit([{ namespace: 'payments', key: id, value: EMPTY }]);
    return id;
  }
  async function onchain() {
    const txid = txidOf(rig.chain.faucet(wallet.receiveScript(), 100_000n));
    await rig.mine();
    return txid;
  }
  const notes = await Notes.load(store);
  const history = new History(node, wallet, notes, NETWORKS.regtest);
  return { ...rig, wallet, store, node, notes, history, lightning, onchain };
}

test('any mix pages newest first, with no repeat or gap while more arrives', async () => {
  const kinds = fc.constantFrom('lightning', 'lightning', 'onchain');
  const stories = fc.array(fc.tuple(kinds, fc.constantFrom(0, 1000)), { maxLength: 12 });
  const property = fc.asyncProperty(stories, fc.integer({ min: 1, max: 4 }), kinds, async (story, limit, later) => {
    const rig = await setUp();
    const ids = [];
    for (const [kind, pause] of story) {
      rig.clock.advance(pause);
      ids.push(await rig[kind]());
    }
    const pages = [await rig.history.page({ limit })];
    while ('next' in pages.at(-1)) {
      expect(pages.at(-1).items).toHaveLength(limit);
      rig.clock.advance(1000);
      await rig[later]();
      pages.push(await rig.history.page({ limit, token: pages.at(-1).next }));
    }
    const items = pages.flatMap((page) => page.items);
    expect(pages).toHaveLength(Math.max(1, Math.ceil(ids.length / limit)));
    expect(items.map(({ id }) => id).sort()).toEqual(ids.sort());
    expect(items).toEqual(items.toSorted((a, b) => b.createdAt - a.createdAt));
  });
  await fc.assert(property, { seed: 9, numRuns: 25 });
});

test('a page deep in the history reads no more than one near the top', async () => {
  const { history, lightning, node } = await setUp();
  for (let i = 0; i < 300; i++) await lightning();
  const list = vi.spyOn(node, 'listPayments');
  let page = await history.page({ limit: 10 });
  while (page.next) {
    list.mockClear();
    page = await history.page({ limit: 10, token: page.next });
    expect(list.mock.calls.length).toBeLessThanOrEqual(2);
  }
});

test('refuses a bad token or limit', async () => {
  const { history } = await setUp();
  const tokens = ['', '.', 'x', `.${'0'.repeat(64)}`, `.${'0'.repeat(64)}-x`].map((token) => ({ limit: 1, token }));
  for (const request of [...tokens, { limit: 0 }, { limit: 0.5 }]) {
    await expect(history.page(request)).rejects.toMatchObject({ code: 'invalidArgument' });
  }
});

test("keeps our own invoice's description, and makes other people's safe to show", async () => {
  const { history, lightning, notes } = await setUp();
  const [received, sent] = [await lightning(), await lightning({ direction: 'sent', description: 'a\u202eb' })];
  await notes.describe(received, 'Rent', 0);
  expect(await history.item(received)).toMatchObject({ kind: 'lightning', description: 'Rent' });
  expect(await history.item(sent)).toMatchObject({ description: 'a\ufffdb' });
  expect(await history.item('f'.repeat(64))).toBeUndefined();
});

test("a channel's transactions are labelled, also after the channel is gone and the wallet restarts", async () => {
  const { chain, clock, wallet, store, node, notes, onchain, mine } = await setUp();
  await onchain();
  const channelId = 'c'.repeat(64);
  const funding = wallet.buildFunding([{ script: openScript(), amount: 60_000n }], 500);
  const coin = coinOf(
    funding,
    funding.outputs.findIndex(({ amount }) => amount === 60_000n),
  );
  await notes.hear({ kind: 'channelPending', channelId, funding: coin.outpoint });
  clock.advance(1000);
  chain.submit(funding);
  await mine();
  clock.advance(1000);
  chain.submit(spend(coin, { outputs: [{ script: wallet.nextScript(), amount: 59_000n }] }));
  await notes.hear({ kind: 'channelClosed', channelId, nodeId: PEER, reason: 'Agreed.' }, clock.now());
  await settle();

  const { items } = await new History(node, wallet, await Notes.load(store), NETWORKS.regtest).page({ limit: 5 });
  expect(items).toMatchObject([
    { kind: 'channelClose', channelId, direction: 'received', status: 'pending', amount: 59_000_000n },
    { kind: 'channelOpen', channelId, direction: 'sent', status: 'succeeded', amount: 60_000_000n, fee: 306_000n },
    { kind: 'onchain', direction: 'received', amount: 100_000_000n, address: expect.stringMatching(/^bcrt1q/) },
  ]);
});
