import { storedMonitor } from '../../../test/commitments.ts';
import { MAX_ABSENCE, MAX_LAG } from '../world/assumptions.ts';
import type { SimulatedNode } from '../world/simulated-node.ts';
import type { World } from '../world/world.ts';
import type { Action } from './action.ts';
import { liveChannels } from './channels.ts';
import { crashNode } from './processes.ts';

/** A node that was offered an HTLC may have settled it or passed it on, and then has a deadline to meet on chain. */
async function hasDeadline({ books }: World, node: SimulatedNode): Promise<boolean> {
  for (const { setup } of books.channels.flatMap(({ ends }) => ends.filter((end) => end.node === node))) {
    const monitor = await storedMonitor(node.disk.contents, setup.channelId);
    if (monitor?.holderCommitment.ledger.htlcs.some(({ offerer }) => offerer === 'counterparty')) return true;
  }
  return false;
}

/** One node at a time, with HTLCs in flight, is cut off from its peers or stops altogether. */
async function leave(world: World) {
  const { nodes, random, trace } = world;
  const node = random.pick(liveChannels(world).filter(({ pendingHtlcs }) => pendingHtlcs.length > 0))?.node;
  if (!node || nodes.some(({ absence }) => absence)) return false;
  const until = world.height + random.between(30, MAX_ABSENCE);
  const crashes = random.chance(0.5);
  if (crashes) crashNode(world, node);
  node.absence = { until, sleeps: crashes && !(await hasDeadline(world, node)) };
  trace.act(`${node.name} ${node.absence.sleeps ? 'sleeps' : 'is cut off from its peers'} until block ${until}`);
  for (const link of world.linksOf(node)) link.cut();
}

/** Lets deadlines come near, and pass, while a node is away or a channel is on chain. */
async function passBlocks(world: World) {
  if (!world.nodes.some(({ absence }) => absence) && !world.random.chance(0.04)) return false;
  const until = world.height + world.random.between(6, 45);
  world.trace.act(`blocks are mined up to ${until}`);
  while (world.height < until) await world.mine(Math.min(MAX_LAG, until - world.height));
}

export const ABSENCES: Action[] = [
  { name: 'leave', weight: 6, perform: leave },
  { name: 'many blocks', weight: 60, perform: passBlocks },
];
