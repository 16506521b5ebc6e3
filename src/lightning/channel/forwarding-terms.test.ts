import { expect, test } from 'vitest';
import { openPair } from '../../../test/channel-pair.ts';
import { deriveNodeKeys } from '../keys/node-keys.ts';
import { answersTo, ourChannelUpdate, withChannelUpdate } from './forwarding-terms.ts';
import { realShortChannelId } from './lock-in.ts';

const policy = { feeBase: 1_000n, feeProportionalMillionths: 100, cltvExpiryDelta: 72 };

test("the peer's forwarding terms are taken only if they are signed by it and newer", () => {
  const { alice, bob } = openPair();
  const [ours, keys] = [1, 2].map((byte) => deriveNodeKeys(new Uint8Array(64).fill(byte), 'regtest'));
  const channel = { ...alice.channel, nodeId: keys.nodeId };
  const updateAt = (timestamp) =>
    ourChannelUpdate({ ...bob.channel, nodeId: ours.nodeId }, policy, {
      keys,
      chainHash: bob.blank.chainHash,
      timestamp,
    });

  const updated = withChannelUpdate(channel, updateAt(10), ours.nodeId);
  expect(updated.counterpartyPolicy).toEqual({ ...policy, timestamp: 10 });
  expect(withChannelUpdate(updated, updateAt(9), ours.nodeId)).toBe(updated);
  expect(withChannelUpdate(updated, { ...updateAt(11), feeBase: 0 }, ours.nodeId)).toBe(updated);
});

test('a channel that hides behind an alias does not answer to its real id', () => {
  const { channel } = openPair().alice;
  const hidden = { ...channel, options: { ...channel.options, aliasOnly: true } };
  const ids = [channel.options.alias, realShortChannelId(channel), channel.counterpartyAlias];
  expect(ids.map((id) => answersTo(channel, id))).toEqual([true, true, false]);
  expect(ids.map((id) => answersTo(hidden, id))).toEqual([true, false, false]);
});

test('a private update is marked as one, and its limits agree whatever the peer asked for', () => {
  const { channel, blank } = openPair().alice;
  const counterparty = { ...channel.terms.counterparty, htlcMinimum: 9_000n, maxHtlcValueInFlight: 5_000n };
  const keys = deriveNodeKeys(new Uint8Array(64), 'regtest');
  const about = { keys, chainHash: blank.chainHash, timestamp: 1 };
  expect(ourChannelUpdate({ ...channel, terms: { ...channel.terms, counterparty } }, policy, about)).toMatchObject({
    shortChannelId: channel.counterpartyAlias,
    messageFlags: 3,
    htlcMinimum: 5_000n,
    htlcMaximum: 5_000n,
  });
});
