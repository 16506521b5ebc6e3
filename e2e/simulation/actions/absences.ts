import { MAX_ABSENCE, MAX_LAG } from '../world/assumptions.ts';
import type { SimulatedNode } from '../world/simulated-node.ts';
import type { World } from '../world/world.ts';
import type { Action } from './action.ts';
import { liveChannels } from './channels.ts';
import { crashNode } from './processes.ts';

/** A node that was offered an HTLC may have settled it or passed it on, and then has a deadline to meet on chain. */
async function hasDeadline({ disk }: SimulatedNode): Promise<boolean> {
  for (const monitor of (await disk.monitors()).values()) {
    if (monitor.holderCommitment.ledger.htlcs.some(({ offerer }) => offerer === 'counterparty')) return true;
  }
  return false;
}

/** One at a time, and not while a restored channel needs its peer before it can go on chain. */
async function mayBeAbsent({ nodes, backedUp }: World): Promise<boolean> {
  if (nodes.some(({ absence }) => absence)) return false;
  if (!backedUp) return true;
  const channels = backedUp.running && [...backedUp.running.channels(), ...backedUp.running.claimableBalances()];
  if (!channels?.every(({ unconfirmedState }) => unconfirmedState !== 'restored')) return false;
  return !(await backedUp.disk.hasRestoredChannel());
}

/** One node at a time, with HTLCs in flight, is cut off from its peers or stops altogether. */
async function leave(world: World) {
  const { random, trace } = world;
  const node = random.pick(liveChannels(world).filter(({ pendingHtlcs }) => pendingHtlcs.length > 0))?.node;
  if (!node || !(await mayBeAbsent(world))) return false;
  const until = world.height + random.between(30, MAX_ABSENCE);
  const crashes = random.chance(0.5);
  if (crashes) crashNode(world, node);
  const sleeps = crashes && !(await hasDeadline(node));
  node.absence = { until, cause: sleeps ? 'sleep' : 'peers' };
  trace.act(`${node.name} ${sleeps ? 'sleeps' : 'is cut off from its peers'} until block ${until}`);
  for (const link of world.linksOf(node)) link.cut();
}

/** Without its server, a node goes on chain only for HTLCs of 1% of its balance. It would lose a smaller one. */
async function loseBackupServer(world: World) {
  const { backedUp: node, books, random, trace } = world;
  if (!node || !(await mayBeAbsent(world))) return false;
  const incoming = books.incomingHtlcsOf(node);
  if (incoming.some(({ amount, capacity }) => amount / 1000n <= capacity / 100n)) return false;
  if (incoming.length === 0 && random.chance(0.8)) return false;
  node.absence = { until: world.height + random.between(30, MAX_ABSENCE), cause: 'backup' };
  node.backupLine.isDown = true;
  trace.act(`the backup server of ${node.name} is down until block ${node.absence.until}`);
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
  { name: 'long backup outage', weight: 4, perform: loseBackupServer },
  { name: 'many blocks', weight: 60, perform: passBlocks },
];
