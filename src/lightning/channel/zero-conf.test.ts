import { expect, test } from 'vitest';
import { HEIGHT, signedPair } from '../../../test/channel-pair.ts';
import { tipChanged } from './channel.ts';
import { receiveError } from './ending.ts';

function unconfirmedPair() {
  const pair = signedPair({ zeroConf: true });
  pair.settle();
  return pair;
}

function reach(height, { both }) {
  for (const party of both) {
    party.context.height = height;
    party.apply(tipChanged(party.channel, height));
  }
}

test('the funder gives up if the peer takes the type and still wants confirmations', () => {
  const tamper = { acceptChannel: { minimumDepth: 1 } };
  expect(() => signedPair({ zeroConf: true, tamper })).toThrow('wants confirmations');
});

test('an empty channel that never confirms is dropped after two weeks, though not by its funder', () => {
  const pair = unconfirmedPair();
  reach(HEIGHT + 2016, pair);
  expect(pair.bob.channel.kind).toBe('live');
  reach(HEIGHT + 2017, pair);
  expect([pair.alice.channel.kind, pair.bob.channel.ending]).toEqual(['live', 'abandoned']);
});

test('one that holds money of ours is kept, can send, and takes nothing more until it confirms', () => {
  const pair = unconfirmedPair();
  const { alice, bob } = pair;
  const refusalBy = (receiver) => {
    receiver.peer.offer(1_000_000n, HEIGHT + 3000);
    pair.settle();
    return receiver.seen('htlcArrived').at(-1).refusal;
  };
  pair.pay(alice, 50_000_000n);
  reach(HEIGHT + 2017, pair);
  expect([refusalBy(bob), refusalBy(alice)]).toEqual([expect.stringMatching('still not confirmed'), undefined]);
  expect(alice.seen('htlcArrived')).toHaveLength(1);
  pair.confirm(1);
  expect(refusalBy(bob)).toBeUndefined();
});

test('when its funder gives it up, it is force-closed only if something in it is ours', () => {
  const pair = unconfirmedPair();
  const ending = () => receiveError(pair.bob.channel, { data: new Uint8Array() }, HEIGHT).state.ending;
  expect(ending()).toBe('abandoned');
  pair.pay(pair.alice, 50_000_000n);
  expect(ending()).toBe('broadcast');
});
