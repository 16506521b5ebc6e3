import type { Link } from '../world/link.ts';
import type { SimulatedNode } from '../world/simulated-node.ts';
import type { World } from '../world/world.ts';
import type { Action } from './action.ts';

const MAX_CHANNELS = 6;

export function openChannel({ books, random, trace }: World, { ends }: Link): boolean {
  const [funder, fundee] = random.chance(0.5) ? ends : ends.toReversed();
  if (!funder.running || books.channels.length >= MAX_CHANNELS) return false;
  const name = `channel ${books.channels.length + 1}`;
  const capacity = BigInt(1000 * random.between(400, 1_200) + books.channels.length);
  const push = random.chance(0.1) ? 0n : capacity * BigInt(random.between(200, 700));
  books.channels.push({ name, funder, fundee, capacity, push, ends: [], isForced: false, isFailed: false });
  trace.act(`${funder.name} opens ${name} to ${fundee.name} with ${capacity} sat, and gives ${push} msat`);
  funder.call(async (node) => {
    await node.connect(fundee.id, fundee.url);
    await node.openChannel({ nodeId: fundee.id, amount: capacity, push });
  });
  return true;
}

export function closeChannel({ books, trace }: World, node: SimulatedNode, channelId, isForced: boolean): void {
  const channel = books.channel(channelId);
  trace.act(`${node.name} ${isForced ? 'force-closes' : 'closes'} ${channel.name}`);
  channel.isForced ||= isForced;
  node.call((running) => (isForced ? running.forceCloseChannel(channelId) : running.closeChannel(channelId)));
}

/** The signed channels of running nodes, once for each end. */
export const liveChannels = ({ runningNodes }: World) =>
  runningNodes.flatMap((node) => node.running.channels().map((details) => ({ node, ...details })));

/** Most often one with HTLCs in flight. */
const close = (isForced: boolean) => (world: World) => {
  const mustBeBusy = world.random.chance(0.8);
  const chosen = world.random.pick(
    liveChannels(world).filter(({ pendingHtlcs }) => pendingHtlcs.length > 0 || !mustBeBusy),
  );
  if (!chosen) return false;
  closeChannel(world, chosen.node, chosen.channelId, isForced);
};

export const CHANNELS: Action[] = [
  { name: 'open', weight: 3, perform: (world) => openChannel(world, world.random.pick(world.links)) },
  { name: 'close', weight: 1.2, perform: close(false) },
  { name: 'force-close', weight: 2, perform: close(true) },
];
