import { MAX_LAG, MAX_ORDINARY_FEERATE, MAX_REORG, MAX_SPIKE } from '../world/assumptions.ts';
import type { World } from '../world/world.ts';
import type { Action } from './action.ts';

async function mine(world: World) {
  const blocks = world.random.chance(0.7) ? 1 : world.random.between(2, MAX_LAG);
  world.trace.act(`${blocks} more block${blocks > 1 ? 's' : ''}`);
  await world.mine(blocks);
}

/** The new branch is one longer, and only its last block holds anything. */
async function reorganise(world: World) {
  const { chain, random, trace, tally } = world;
  const depth = random.between(1, MAX_REORG);
  const forgets = random.chance(0.5);
  await world.makeRoomFor(1);
  trace.act(`the last ${depth} blocks are replaced${forgets ? ', and the mempool is emptied' : ''}`);
  chain.reorganise(depth);
  if (forgets) for (const { txid } of chain.mempool()) chain.evict(txid);
  // A server may show the chain while it is short, and then other transactions can get in first.
  if (random.chance(0.5)) await world.settle();
  for (let left = depth; left > 0; left--) chain.mineExactly([]);
  world.miner.mineBlock();
  tally.reorgs++;
}

function driftFees({ miner, random, trace }: World) {
  const feerate = random.between(253, MAX_ORDINARY_FEERATE);
  trace.act(`the ordinary feerate becomes ${feerate}`);
  miner.setOrdinaryFeerate(feerate);
}

function spikeFees({ miner, random, trace }: World) {
  if (!miner.canSpike) return false;
  const feerate = random.pick([2_500, 8_000, 25_000]);
  const blocks = random.between(2, MAX_SPIKE);
  trace.act(`the feerate spikes to ${feerate} for ${blocks} blocks`);
  miner.spike(feerate, blocks);
}

export const CHAIN: Action[] = [
  { name: 'mine', weight: 14, perform: mine },
  { name: 'reorganise', weight: 5, perform: reorganise },
  { name: 'fee drift', weight: 4, perform: driftFees },
  { name: 'fee spike', weight: 2, perform: spikeFees },
];
