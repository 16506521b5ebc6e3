import { expect, test } from 'vitest';
import {
  commitmentOf,
  mineExactly,
  monitorOf,
  payUntilClaimed,
  secondStagesOf,
  statusOf,
} from '../../../test/closing-stories.ts';
import { aliceAndBob } from '../../../test/node-network.ts';
import { listAll } from '../ports/store.ts';

const UPDATES = 'node/monitor-updates';

test('a funding output gets no second monitor, under any channel id, before or after a restart', async () => {
  const watches = [];
  const { bob, channelId } = await aliceAndBob({}, { watch: (own) => watches[watches.push(own) - 1] });
  const monitor = await monitorOf(bob, channelId);
  for (let starts = 1; starts <= 2; starts++) {
    for (const id of [channelId, 'ab'.repeat(32)]) {
      expect(() => watches.at(-1).watchChannel({ ...monitor, channelId: id })).toThrow('already has this funding');
    }
    await bob.restart();
  }
  expect(bob.node.claimableBalances()).toHaveLength(1);
});

test('an output is watched for its own channel, even if another monitor calls it a funding output', async () => {
  const watches = [];
  const { network, alice, bob, channelId } = await aliceAndBob({ watch: (own) => watches[watches.push(own) - 1] }, {});
  const { id } = await payUntilClaimed(alice, bob, channelId, 50_000_000n);
  const [{ tx: success }] = await secondStagesOf(bob, channelId);
  const monitor = await monitorOf(alice, channelId);
  const funding = { ...monitor.funding, outpoint: success.inputs[0].outpoint };
  watches[0].watchChannel({ ...monitor, channelId: 'ab'.repeat(32), funding });
  await mineExactly(network, await commitmentOf(bob, channelId));
  await mineExactly(network, success);
  expect(await statusOf(alice, id)).toBe('succeeded');
});

test('updates are folded into the snapshot, and one that is missing stops the start', async () => {
  const { alice, bob, channelId } = await aliceAndBob();
  for (let payments = 0; payments < 10; payments++) await alice.pay(bob.invoice(1_000_000n));
  const { updateId, holderCommitment } = await monitorOf(bob, channelId);
  const updates = await listAll(bob.store, UPDATES);
  expect(holderCommitment.ledger.balances.holder).toBe(410_000_000n);
  expect(updateId).toBeGreaterThan(32);
  expect(updates).toHaveLength(updateId % 32);

  await bob.stop();
  await bob.store.commit([{ namespace: UPDATES, key: updates[0].key, value: undefined }]);
  await expect(bob.start()).rejects.toMatchObject({ code: 'storageDamaged' });
});
