import { expect, test } from 'vitest';
import { stopsOf } from './route-stops.ts';

test('the fee of a route is shared out among its stops, a blinded path included', () => {
  const hops = [
    { from: 'hub', to: 'router', shortChannelId: 1n, amount: 1_020n },
    { from: 'router', to: 'entrance', shortChannelId: 2n, amount: 1_005n },
  ];
  expect(stopsOf({ delivered: 1_000n, fee: 30n, hops, isBlinded: true })).toEqual([
    { nodeId: 'hub', onward: 1n, fee: 10n },
    { nodeId: 'router', onward: 2n, fee: 15n },
    { fee: 5n },
  ]);
  expect(stopsOf({ delivered: 1_000n, fee: 7n, hops: [], isBlinded: true })).toEqual([{ fee: 7n }]);
  expect(stopsOf({ delivered: 1_000n, fee: 0n, hops: [] })).toEqual([]);
});
