import { expect, test } from 'vitest';
import { syntheticGraph } from '../../../test/graphs.ts';
import { ManualClock } from '../../../test/manual-clock.ts';
import { checkRoutes, paymentBetween } from '../../../test/routing.ts';
import { seededEntropy } from '../../../test/seeded-entropy.ts';
import { memoryStore } from '../../adapters/storage/memory.ts';
import { hopsOf } from '../../lightning/routing/route.ts';
import { Router } from './router.ts';

function rig() {
  const graph = syntheticGraph(1, 60);
  const request = paymentBetween(graph, 58, 59, 1000);
  const services = {
    keys: { nodeId: request.payer },
    chain: { height: request.height },
    graph: { graph },
    journal: { store: memoryStore() },
    environment: { clock: new ManualClock(), entropy: seededEntropy('router') },
  };
  return { graph, request, open: () => Router.load(services) };
}

test('the same path ends at different expiries, all within the limit', async () => {
  const { graph, request, open } = rig();
  const router = await open();
  const found = Array.from({ length: 10 }, () => router.find(request));
  for (const routes of found) checkRoutes(graph, request, routes);
  expect(new Set(found.map(([route]) => route.payee.cltvExpiry)).size).toBeGreaterThan(2);
});

test('a channel that failed is still avoided after a restart', async () => {
  const { request, open } = rig();
  const router = await open();
  const hops = hopsOf(router.find(request)[0]);
  router.report({ hops, failedAt: hops.length - 1 });
  await router.stop();
  const retried = (await open()).find(request).flatMap(hopsOf);
  expect(retried.map(({ shortChannelId }) => shortChannelId)).not.toContain(hops.at(-1).shortChannelId);
});
