import type { LightningNode } from '../../../src/node/api.ts';
import { shortChannelId } from '../../../src/values/ids.ts';
import type { BookedPayment } from '../world/payments.ts';
import type { Random } from '../world/random.ts';
import type { SimulatedNode } from '../world/simulated-node.ts';
import type { World } from '../world/world.ts';

/** Every channel beyond the payer's own, as gossip would have described it. */
export function routesAlong({ books }: World, path: readonly SimulatedNode[]) {
  return path.slice(1, -1).flatMap((from, index) => {
    const to = path[index + 2];
    return books.channels
      .filter(({ ends, isFailed }) => !isFailed && ends.some(({ node }) => node === to))
      .flatMap(({ ends }) => ends.filter(({ node }) => node === from))
      .flatMap(
        ({ setup }) => (from.running ?? to.running)?.channels().find((c) => c.channelId === setup.channelId) ?? [],
      )
      .filter(({ shortChannelId }) => shortChannelId !== undefined)
      .map(({ shortChannelId }) => ({
        hops: [{ ...from.config.forwarding, nodeId: from.id, shortChannelId }],
        to: to.id,
      }));
  });
}

/** A free channel that does not exist, as in stale gossip: the payer tries it first, and then has to go around it. */
export function decoyAlong({ random, tally }: World, path: readonly SimulatedNode[]) {
  const index = random.between(1, path.length - 2);
  const { id: nodeId, config } = path[index];
  const free = { ...config.forwarding, feeBase: 0n, feeProportionalMillionths: 0 };
  return { hops: [{ ...free, nodeId, shortChannelId: shortChannelId(1, tally.steps, 0) }], to: path[index + 1].id };
}

/** Two or three shares, so that small payments come in parts too. The router splits only what it has to. */
export function someShares(random: Random, amount: bigint): bigint[] {
  const shares = random.pick([[0], [0, 0]]).map(() => (amount * BigInt(random.between(10, 45))) / 100n);
  return [...shares, shares.reduce((left, share) => left - share, amount)];
}

export async function routesFor(node: LightningNode, { path, finalDelta }: BookedPayment, shares, knownRoutes) {
  const to = { payee: path.at(-1).id, minFinalCltvExpiryDelta: finalDelta };
  const routes = await Promise.all(shares.map((amount) => node.findRoutes({ ...to, amount }, { knownRoutes })));
  return routes.flat();
}
