import { expect, test } from 'vitest';
import { settle } from '../../test/memory-sockets.ts';
import { aliceAndBob, aliceBobAndCarol } from '../../test/node-network.ts';
import { concatBytes } from '../values/bytes.ts';
import { markAsDamaged } from '../wire/record.ts';
import { listAll } from './ports/store.ts';

const DAY = 24 * 3600 * 1000;

const SPOILERS = {
  'cut short': (value) => value.subarray(0, value.length - 1),
  'failing its checksum': markAsDamaged,
  emptied: () => new Uint8Array(0),
  'given a newer field': (value) => concatBytes(value, Uint8Array.of(250, 0)),
};

test('whichever record is spoilt, no channel is closed, and a start that is refused writes nothing', async () => {
  const { network, alice, bob, carol } = await aliceBobAndCarol();
  await bob.pay(carol.invoice(1_000_000n));
  await alice.pay(bob.invoice(1_000_000n));
  await alice.pay(carol.invoice(1_000_000n));
  carol.store.hold();
  await alice.pay(carol.invoice(2_000_000n));
  await bob.pay(carol.invoice(3_000_000n));
  await bob.stop();
  const sound = bob.store;
  const refused = new Set();

  for (const namespace of await sound.namespaces()) {
    // The history of a payment in flight is written afresh from its working record, so there we spoil a settled one.
    const { key, value } = (await listAll(sound, namespace)).at(namespace === 'node/payments' ? 0 : -1);
    for (const [how, spoil] of Object.entries(SPOILERS)) {
      const what = `${namespace}, ${how}`;
      const spoilt = spoil(value);
      bob.store = sound.copy();
      await bob.store.commit([{ namespace, key, value: spoilt }]);
      const commits = bob.store.batches.length;
      const error = await bob.start().catch((error) => error);
      if (error) {
        refused.add(namespace);
        expect.soft(error.code, what).toBe(how === 'given a newer field' ? 'newerVersion' : 'storageDamaged');
        expect(bob.store.batches.slice(commits), what).toEqual([]);
      } else {
        await bob.stop();
        // A damaged reputation is simply earned again.
        const mayBeReplaced = namespace === 'node/standings' && how !== 'given a newer field';
        if (!mayBeReplaced) expect(await bob.store.get(namespace, key), what).toEqual(spoilt);
      }
      expect([bob.eventsOf('channelClosed'), network.chain.mempool()], what).toEqual([[], []]);
    }
  }
  expect([...refused]).toEqual(expect.arrayContaining(['node/channels', 'node/monitors', 'node/monitor-updates']));
});

test('a clock that jumps years either way under a payment closes nothing, and leaves no HTLC hanging', async () => {
  const { network, alice, bob, carol } = await aliceBobAndCarol();
  const { clock } = network;
  const trueTime = clock.now.bind(clock);
  for (const days of [3650, -3650, 0]) {
    const invoice = carol.invoice(1_000_000n);
    alice.store.hold();
    const paying = alice.pay(invoice);
    await settle();
    bob.store.hold();
    alice.store.release();
    await paying;
    // Timers go on as they were: only the time of day has changed.
    clock.now = () => trueTime() + days * DAY;
    bob.store.release();
    await network.wait(61);
    const channels = [alice, bob, carol].flatMap(({ node }) => node.channels());
    expect(channels.map(({ isUsable, pendingHtlcs }) => [isUsable, pendingHtlcs.length])).toEqual(
      Array(4).fill([true, 0]),
    );
    expect((await alice.pay(carol.invoice(1_000_000n))).status).toBe('succeeded');
  }
  expect(network.chain.mempool()).toEqual([]);
});

test("a settled channel's revoked states and policy are deleted, even if a crash comes between", async () => {
  const tower = { url: 'memory://tower', upload: async ({ to }) => to };
  const { network, chain, alice, bob, channelId } = await aliceAndBob({ tower });
  await alice.pay(bob.invoice(5_000_000n));
  await bob.node.setChannelPolicy(channelId, { feeBase: 7n, feeProportionalMillionths: 7, cltvExpiryDelta: 144 });
  await alice.node.closeChannel(channelId);
  await settle();
  const kept = async () =>
    (await bob.store.namespaces()).filter((name) => /revoked|tower|policies|leftovers/.test(name));
  chain.mine(99);
  await settle();
  expect((await kept()).sort()).toEqual(['node/policies', `node/revoked/${channelId}`, `node/tower/${channelId}`]);

  await network.mine();
  expect(await kept()).toEqual([]);

  const isSweeping = ({ namespace, value }) => !value && /revoked|tower|leftovers/.test(namespace);
  await bob.stop();
  bob.store = bob.store.copy((write) => !isSweeping(write));
  expect(await kept()).toHaveLength(3);
  await bob.start();
  expect(await kept()).toEqual([]);
});
