import { expect, test } from 'vitest';
import { settle } from '../../../test/memory-sockets.ts';
import { NodeNetwork } from '../../../test/node-network.ts';
import { openScript } from '../../../test/play-coins.ts';

const trusting = { approveChannel: () => 'zeroConf' };
const IN_NO_BLOCK = { minimumFeerate: 1_000_000 };

async function aliceMeetsBob(bobsOptions = trusting) {
  const network = new NodeNetwork();
  const [alice, bob] = [await network.node('alice'), await network.node('bob', bobsOptions)];
  await alice.fund(2_000_000n);
  await alice.node.connect(bob.id, bob.url);
  const open = async (request = {}) => {
    const channelId = await alice.node.openChannel({ nodeId: bob.id, amount: 500_000n, zeroConf: true, ...request });
    await settle();
    return channelId;
  };
  return { network, chain: network.chain, alice, bob, open };
}

/** Leaves a payment pending: the payee cannot store it, and so never answers. */
async function payIntoSilence(payer, payee, amount) {
  const invoice = payee.invoice(amount);
  payee.store.hold();
  const id = await payer.node.payInvoice(invoice);
  await settle();
  expect(payer.channel().pendingHtlcs).toMatchObject([{ direction: 'outbound', amount, state: 'adding' }]);
  return id;
}

test.each([
  ['has no opinion', {}],
  ['only approves', { approveChannel: () => true }],
])('a peer that %s refuses a zero-conf channel', async (_, options) => {
  const { chain, bob, open } = await aliceMeetsBob(options);
  await expect(open()).rejects.toThrow(/wants confirmations/);
  expect([chain.mempool(), bob.node.channels()]).toEqual([[], []]);
});

test('a funder that did not ask for zero-conf waits for a block, and both know a public channel', async () => {
  const asked = [];
  const { network, alice, bob, open } = await aliceMeetsBob({
    approveChannel: (each) => asked.push(each) && 'zeroConf',
  });
  await open({ zeroConf: false, announce: true });
  expect(asked).toMatchObject([{ isPublic: true, needsZeroConf: false }]);
  expect(alice.channel()).toMatchObject({ state: 'opening', confirmationsRequired: 1, sendable: 0n });
  await network.mine();
  for (const each of [alice, bob]) expect(each.channel()).toMatchObject({ isUsable: true, isPublic: true });
});

test('it forwards by alias at once, gets its real id, and carries on through a reorganisation', async () => {
  const { network, chain, alice, bob, open } = await aliceMeetsBob();
  const carol = await network.node('carol');
  await carol.openChannel(alice);
  await open();
  const payBob = async () => (await carol.pay(bob.invoice(10_000_000n))).status;
  const unconfirmed = { isUsable: true, confirmations: 0, confirmationsRequired: 0, shortChannelId: undefined };
  expect(bob.channel()).toMatchObject(unconfirmed);
  expect(await payBob()).toBe('succeeded');

  await network.mine();
  expect(bob.channel().shortChannelId >> 40n).toBe(BigInt(chain.tip.height));
  chain.reorganise(1);
  await network.mine(2, IN_NO_BLOCK);
  await bob.restart();
  expect(bob.channel()).toMatchObject(unconfirmed);
  expect(await payBob()).toBe('succeeded');

  await network.mine();
  expect(bob.channel().shortChannelId >> 40n).toBe(BigInt(chain.tip.height));
  expect([bob.balance, bob.eventsOf('channelReady').length]).toEqual([20_000_000n, 1]);
});

test('in a batch, the peer that is ready before the others have signed is not forgotten', async () => {
  const { network, alice, bob } = await aliceMeetsBob();
  const carol = await network.node('carol', trusting);
  await alice.node.connect(carol.id, carol.url);
  carol.store.hold();
  const opening = alice.node.openChannels(
    [bob, carol].map(({ id }) => ({ nodeId: id, amount: 500_000n, zeroConf: true })),
  );
  await settle();
  expect([alice.node.channels().length, bob.node.channels().length]).toEqual([0, 1]);
  carol.store.release();
  await opening;
  await settle();
  expect(alice.node.channels().map(({ isUsable }) => isUsable)).toEqual([true, true]);
});

test('a payment fails once the funding of its channel is discarded', async () => {
  const { network, chain, alice, bob, open } = await aliceMeetsBob();
  const rival = alice.onchain.buildFunding([{ script: openScript(), amount: 100_000n }], 253);
  alice.onchain.release(chain.submit(rival));
  chain.evict(chain.mempool()[0].txid);
  await open();
  const id = await payIntoSilence(alice, bob, 10_000_000n);
  chain.mineExactly([rival]);
  await network.mine(4);
  expect((await alice.node.payment(id)).status).toBe('pending');
  await network.mine();
  expect([(await alice.node.payment(id)).status, alice.node.claimableBalances()]).toEqual(['failed', []]);
});

test.each(['open', 'force-closed'])('so does one in a channel, %s, whose funding pays too little', async (state) => {
  const { network, alice, bob, open } = await aliceMeetsBob();
  const build = alice.onchain.buildFunding.bind(alice.onchain);
  alice.onchain.buildFunding = ([output], ...rest) => build([{ ...output, amount: output.amount - 1n }], ...rest);
  const channelId = await open({ push: 100_000_000n });
  const id = await payIntoSilence(bob, alice, 10_000_000n);
  if (state === 'force-closed') await bob.node.forceCloseChannel(channelId);
  await bob.restart();
  expect((await bob.node.payment(id)).status).toBe('pending');
  await network.mine();
  expect([(await bob.node.payment(id)).status, bob.node.claimableBalances()]).toEqual(['failed', []]);
});

test("a watchtower's records go with a channel whose funding fails", async () => {
  const tower = { url: 'memory://tower', upload: async ({ to }) => to };
  const { network, alice, bob, open } = await aliceMeetsBob({ ...trusting, tower });
  const build = alice.onchain.buildFunding.bind(alice.onchain);
  alice.onchain.buildFunding = ([output], ...rest) => build([{ ...output, amount: output.amount - 1n }], ...rest);
  const channelId = await open();
  await alice.pay(bob.invoice(10_000_000n));
  const kept = async () => (await bob.store.namespaces()).filter((name) => /revoked|tower|leftovers/.test(name)).sort();
  expect(await kept()).toEqual([`node/revoked/${channelId}`, `node/tower/${channelId}`]);
  await network.mine();
  expect(await kept()).toEqual([`node/revoked/${channelId}`]);
});
