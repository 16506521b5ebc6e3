import { txidOf } from '../../../src/bitcoin/transaction.ts';
import { hasCode } from '../../../src/values/errors.ts';
import { signedCommitment, signedSecondStages, storedMonitor } from '../../../test/commitments.ts';
import type { BookedChannel, ChannelEnd } from '../world/books.ts';
import type { SimulatedNode } from '../world/simulated-node.ts';
import type { World } from '../world/world.ts';
import type { Action } from './action.ts';

const TRIES = 4;

/** An old copy of the cheat's store, whose commitment the victim has the secret of. One with HTLCs if it is lucky. */
async function revokedCopy({ random }: World, { node, setup }: ChannelEnd, victim: ChannelEnd) {
  const watching = await storedMonitor(victim.node.disk.contents, setup.channelId);
  const firstValid = watching?.counterpartyCommitments[0].number ?? 0;
  let best: Awaited<ReturnType<typeof node.disk.copyAt>> | undefined;
  for (let tries = 0; tries < TRIES; tries++) {
    const copy = await node.disk.copyAt(random.between(1, node.disk.history.length));
    const commitment = (await storedMonitor(copy, setup.channelId))?.holderCommitment;
    // A channel that came back from peer storage has only an unsigned placeholder.
    if (!commitment?.signature.some(Boolean) || commitment.number >= firstValid) continue;
    if (commitment.ledger.htlcs.length > 0) return copy;
    best = copy;
  }
  return best;
}

/** A secret that has not reached the backup may be lost with the device. An absent node keeps its device. */
const isSureToPunish = ({ backupLine, lostHistory, absence, process }: SimulatedNode) =>
  !backupLine || (!lostHistory && (absence || process?.backup.status().state === 'current'));

/** Preimages are no secret from a cheat who saw the payment through. */
const revealedPreimages = ({ books }: World) => [...books.events.values()].flatMap(({ preimage }) => preimage ?? []);

/**
 * A revoked commitment goes to the mempool, or straight into the next block. Its HTLC transactions go into the first
 * block that can hold them, which without anchors may be the same one. The cheat's node runs on, none the wiser.
 */
async function cheat(world: World) {
  const { books, chain, miner, random, trace } = world;
  const isUnspent = ({ ends: [end, other] }: BookedChannel) =>
    other &&
    chain.transaction(end.setup.funding.outpoint.txid) &&
    !chain.spender(end.setup.funding.outpoint)?.confirmed;
  const channel = random.pick(books.channels.filter(isUnspent));
  if (!channel || world.nodes.some(({ hasCheated }) => hasCheated)) return false;
  const [end, victim] = random.chance(0.5) ? channel.ends : channel.ends.toReversed();
  if (!isSureToPunish(victim.node)) return false;
  const copy = await revokedCopy(world, end, victim);
  if (!copy) return false;

  const { node, setup } = end;
  const commitment = await signedCommitment(copy, node.seed, setup.channelId);
  const stages = (await signedSecondStages(copy, node.seed, setup.channelId, revealedPreimages(world)))
    .map(({ tx }) => tx)
    .sort((a, b) => a.locktime - b.locktime);
  trace.act(`${node.name} cheats in ${channel.name} with ${txidOf(commitment)}`);
  node.hasCheated = true;
  channel.revoked = commitment;
  books.sawBroadcast(node, [commitment, ...stages]);
  miner.favoured.push(commitment, ...stages);
  try {
    if (random.chance(0.5)) chain.submit(commitment);
  } catch (error) {
    if (!hasCode(error, 'broadcastRejected')) throw error;
  }
}

export const CHEATING: Action[] = [{ name: 'cheat', weight: 1.5, perform: cheat }];
