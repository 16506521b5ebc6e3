import { describe, expect, test } from 'vitest';
import { FORMAT_NAMES, openPair } from '../../../test/channel-pair.ts';

/** Delivers single messages, to `first` whenever it has any, until `count` are read or none is left. */
function deliver(first, count) {
  let delivered = 0;
  for (; delivered < count; delivered++) {
    for (const party of [first, first.peer]) party.advance();
    const reader = [first, first.peer].find(({ inbox }) => inbox.length > 0);
    if (!reader) break;
    reader.read(1);
  }
  return delivered;
}

describe.each(FORMAT_NAMES)('reconnecting with %s', (format) => {
  const open = () => openPair({ format, push: 400_000_000n });

  test.each(['alice', 'bob'])('crossing updates survive a cut after every message, %s reading first', (first) => {
    let cut = 0;
    for (let isLast = false; !isLast; cut++) {
      const pair = open();
      const { alice, bob, both, reconnect, settle } = pair;
      for (const party of both) party.offer(10_000_000n);
      settle();
      bob.fulfill(0);
      alice.fail(0);
      alice.offer(20_000_000n);
      bob.offer(5_000_000n);
      alice.setFeerates({ urgent: 2_000, normal: 2_000 });
      for (const party of both) party.advance();
      isLast = deliver(pair[first], cut) < cut;
      reconnect();
      // The retransmissions are cut short as well.
      deliver(pair[first], 3);
      reconnect();
      settle();
      for (const party of both) party.fulfill(1);
      settle();
      pair.expectBalances(575_000_000n, 425_000_000n);
      for (const party of both) expect(party.seen('htlcArrived').map(({ htlc }) => htlc.id)).toEqual([0, 1]);
      expect(bob.seen('htlcFailed')).toHaveLength(1);
    }
    expect(cut).toBe(15);
  });

  test.each([
    [['updateAddHtlc', 'commitmentSigned', 'revokeAndAck'], (bob) => [bob.advance(), bob.read()]],
    [['revokeAndAck', 'updateAddHtlc', 'commitmentSigned'], (bob) => [bob.read(), bob.advance()]],
  ])('lost messages are repeated exactly, as %j', (order, act) => {
    const { alice, bob, reconnect } = open();
    alice.offer(10_000_000n);
    alice.advance();
    bob.offer(20_000_000n);
    act(bob);
    const lost = alice.inbox;
    expect(alice.waiting).toEqual(order);
    reconnect();
    bob.read(1);
    expect(alice.inbox.slice(1)).toEqual(lost);
  });

  test.each(['alice', 'bob'])('%s, restored from an old copy, never broadcasts and gets the peer to', (name) => {
    const pair = open();
    const restored = pair[name];
    const { channel, monitor } = restored;
    pair.pay(pair.alice, 50_000_000n);
    Object.assign(restored, { channel, monitor });
    pair.reconnect();
    restored.peer.read();
    expect(restored.peer.complaints).toEqual(['You have lost part of the state of this channel.']);
    expect(restored.peer.offer(1_000n).refusal).toBe('The channel is not connected.');
    pair.settle();
    expect(restored.monitor.ending).toBe('behind');
    expect(restored.peer.monitor.ending).toBe('broadcast');
  });
});

test.each([
  [{ nextRevocationNumber: 3 }, 'cannot prove'],
  [{ nextRevocationNumber: 2 ** 50 }, 'cannot prove'],
  [{ yourLastSecret: new Uint8Array(32) }, 'cannot prove'],
  [{ nextCommitmentNumber: 4 }, 'never signed'],
  [{ nextCommitmentNumber: 0 }, 'no longer knows'],
])('a false or empty claim about the state closes the channel (%#)', (fields, reason) => {
  const { alice, pay, reconnect } = openPair();
  pay(alice, 50_000_000n);
  reconnect();
  alice.receive({ ...alice.inbox[0], ...fields });
  expect(alice.channel).toMatchObject({ ending: 'broadcast', reason: expect.stringMatching(reason) });
});

test('a side that has closed makes the other close too, and then both fall silent', () => {
  const { alice, bob, reconnect, settle } = openPair();
  alice.receive({ type: 'error', data: new Uint8Array(0) });
  reconnect();
  settle();
  expect(alice.sent.map(({ type }) => type)).toEqual(['channelReestablish', 'error']);
  expect(bob.monitor.ending).toBe('broadcast');
});
