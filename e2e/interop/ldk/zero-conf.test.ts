import { expect } from 'vitest';
import { IMPLEMENTATIONS, pay, test } from './harness/fixtures.ts';
import { CAPACITY, FUNDER_COINS, SAFE_DEPTH } from './harness/network.ts';

test.for(IMPLEMENTATIONS)(
  'a zero-conf channel from %s pays both ways before it confirms',
  async (side, { network }) => {
    const ldk = await network.ldk({ trustsFunders: true });
    const leyden = await network.leyden();
    leyden.trusted.add(ldk.nodeId);
    const [funder, peer] = side === 'ldk' ? [ldk, leyden] : [leyden, ldk];
    await network.fund(funder, FUNDER_COINS);
    await network.connect(funder, peer);
    const id = await (side === 'ldk'
      ? ldk.openChannel(leyden.nodeId, CAPACITY)
      : leyden.wallet.openChannel({ nodeId: ldk.nodeId, amount: CAPACITY, zeroConf: true }));
    await network.journal.until(
      'both to know the channel',
      () => ldk.channels().length + leyden.channels().length === 2,
    );
    await network.settled(id, ldk, leyden);

    await pay(funder, peer, 300_000_000n);
    await network.settled(id, ldk, leyden);
    await pay(peer, funder, 100_000_000n);
    await network.settled(id, ldk, leyden);
    expect([leyden.channel(id).confirmations, peer.channel(id).balance]).toEqual([0, 200_000_000n]);

    await network.mine(SAFE_DEPTH);
    const realId = await network.journal.until('the real id', () => ldk.channel(id).shortChannelId);
    expect(leyden.channel(id).shortChannelId).toBe(realId);
    await pay(peer, funder, 50_000_000n);
  },
);
