import { expect, test } from 'vitest';
import { chooseHints } from './hints.ts';

const channel = (amount, isAnnounced = false) => ({ hop: { shortChannelId: amount }, amount, isAnnounced });
const named = (entrances, amount) => chooseHints(entrances, amount).map(([hop]) => hop.shortChannelId);

test('three channels are named, or as many as the amount needs, the roomiest first', () => {
  const entrances = [10n, 50n, 0n, 30n, 20n, 40n].map((room) => channel(room));
  expect(named(entrances, 5n)).toEqual([50n, 40n, 30n]);
  expect(named(entrances, 121n)).toEqual([50n, 40n, 30n, 20n]);
  expect(named(entrances, undefined)).toEqual([50n, 40n, 30n, 20n, 10n]);
  expect(named(Array(30).fill(channel(1n)), 30n)).toHaveLength(10);
});

test('a channel whose peer has not said what it charges is left out', () => {
  expect(named([{ amount: 90n, isAnnounced: false }, channel(10n)], 5n)).toEqual([10n]);
});

test('private channels stay private while the public ones have room', () => {
  const entrances = [channel(30n, true), channel(20n, true), channel(90n)];
  expect([named(entrances, 50n), named(entrances, undefined)]).toEqual([[], []]);
  expect(named(entrances, 51n)).toEqual([90n, 30n, 20n]);
});
