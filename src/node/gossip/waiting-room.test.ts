import { expect, test } from 'vitest';
import { EMPTY } from '../../values/bytes.ts';
import { WaitingRoom } from './waiting-room.ts';

test('20,000 announcements wait for the chain, and one peer has half the places', () => {
  // At this height, no channel is deep enough to be looked up.
  const room = new WaitingRoom({ chain: { height: 0 } }, () => {});
  let shortChannelId = 0n;
  function placesTakenBy(from) {
    const message = { nodeId1: 'a', nodeId2: 'b', bitcoinKey1: EMPTY, bitcoinKey2: EMPTY };
    for (let count = 0; count <= 10_000; count++) {
      const heard = { from, message: { ...message, shortChannelId: shortChannelId++ } };
      if (room.wouldTake(heard)) room.take(heard);
    }
    return room.waitingFrom(from);
  }
  expect(['mallory', 'trudy', 'alice'].map(placesTakenBy)).toEqual([10_000, 10_000, 0]);
});
