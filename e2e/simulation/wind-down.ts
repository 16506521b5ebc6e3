import { closeChannel, liveChannels } from './actions/channels.ts';
import { MAX_LAG, UNECONOMIC } from './world/assumptions.ts';
import type { World } from './world/world.ts';

/** The longest HTLC, two delays of 144 and room to spare. What is not resolved by then is for the checks to name. */
const PATIENCE = 700;
const QUIET_STRETCH = 48;
/** Enough for the last transaction to be final. */
const BURIAL = 6;

/** A little more than the longest pause before a node dials again. */
const REDIAL_MS = 70_000;

const openChannels = (world: World) => liveChannels(world).filter(({ channelId }) => world.isFunded(channelId));

const unclaimed = (world: World) =>
  world.nodes
    .flatMap(({ running }) => running.claimableBalances())
    .flatMap(({ channelId, balances }) => (world.isFunded(channelId) ? balances : []));

const hasPendingPayment = async ({ nodes }: World) =>
  (await Promise.all(nodes.map(({ running }) => running.listPayments({ limit: 1000 }))))
    .flatMap(({ items }) => items)
    .some(({ status }) => status === 'pending');

/**
 * A restored node holds its commitment back until its peer speaks, and shows that it does. A fundee that abandoned the
 * channel before its funding confirmed never will, so the user does as the manual says. No other wait is cut short.
 */
function overruleWaitsForNobody({ books, chain, nodes, trace }: World): void {
  for (const node of nodes) {
    for (const { channelId, unconfirmedState } of node.running.claimableBalances()) {
      const { name, fundee, ends } = books.channel(channelId);
      const isAbandoned = [...books.events.values()].some(
        (event) => event.node === fundee && event.channelId === channelId && event.cause === 'abandoned',
      );
      const isForgotten =
        isAbandoned && !fundee.running.claimableBalances().some((each) => each.channelId === channelId);
      if (unconfirmedState !== 'restored' || !isForgotten || chain.spender(ends[0].setup.funding.outpoint)) continue;
      trace.act(`${node.name} force-closes ${name}, which ${fundee.name} has forgotten, and accepts the risk`);
      node.call((running) => running.forceCloseChannel(channelId, { acceptRisk: true }));
    }
  }
}

/** Only the pace is taken from the nodes: many blocks at once while they say that nothing can be lost by it. */
function stride(world: World): number {
  if (world.chain.mempool().length > 0) return 1;
  const isUrgent = ({ waitsFor, amount }) => waitsFor === 'contested' && amount >= UNECONOMIC;
  const mustCreep = world.miner.isSpiking || openChannels(world).length > 0 || unclaimed(world).some(isUrgent);
  return mustCreep ? MAX_LAG : QUIET_STRETCH;
}

async function isOver(world: World): Promise<boolean> {
  const unfinished = [...openChannels(world), ...world.chain.mempool(), ...unclaimed(world)];
  return unfinished.length === 0 && !world.miner.isSpiking && !(await hasPendingPayment(world));
}

/** Ends the faults, closes every channel, and mines until all the money should be home. */
export async function windDown(world: World): Promise<void> {
  const { nodes, random, trace } = world;
  trace.act('the run winds down');
  for (const node of nodes) node.absence &&= { ...node.absence, until: world.height };
  await world.recover();
  await world.mine(MAX_LAG);

  const isCutOff = ({ node, nodeId }) =>
    world.linksOf(node).some(({ isConnected, ends }) => !isConnected && ends.some(({ id }) => id === nodeId));
  const giveUpAt = world.height + PATIENCE;
  while (world.height < giveUpAt && !(await isOver(world))) {
    const asked = new Set();
    for (const { node, channelId, shutdown } of random.chance(0.5)
      ? openChannels(world)
      : openChannels(world).reverse()) {
      if (shutdown || asked.has(channelId)) continue;
      asked.add(channelId);
      closeChannel(world, node, channelId, random.chance(0.15));
      await world.settle();
    }
    overruleWaitsForNobody(world);
    await world.mine(stride(world));
    // Blocks take no time here. A peer that has lost its state can ask for a close only once it is dialled again.
    if (openChannels(world).some(isCutOff)) await world.wait(REDIAL_MS);
  }
  await world.mine(BURIAL);
  await world.recover();
}
