import { MAX_LAG } from '../world/assumptions.ts';
import type { BookedChannel } from '../world/books.ts';
import type { SimulatedNode } from '../world/simulated-node.ts';
import type { World } from '../world/world.ts';

/** The time that a node allows itself to claim an HTLC on chain. */
const CLAIM_BLOCKS = 36;

/** A crash may have undone the latest commitments, so the last two of each side count. */
function hasUrgentHtlc({ ends }: BookedChannel, height: number): boolean {
  return ends
    .flatMap((end) => [...end.holderCommitments.slice(-2), ...end.counterpartyCommitments.slice(-2)])
    .flatMap(({ ledger }) => ledger.htlcs)
    .some(({ cltvExpiry }) => cltvExpiry <= height + CLAIM_BLOCKS);
}

/** A force-close needs the user's word, a cheat at one end, or an absent end and an HTLC that cannot wait for it. */
export function* forceClosesHaveCause({ books, height }: World): Iterable<string> {
  const wasAway = ({ absence, returnedAt }: SimulatedNode) => absence !== undefined || height - returnedAt <= MAX_LAG;
  for (const { channel, node } of books.newFailures.splice(0)) {
    const ends = [channel.funder, channel.fundee];
    if (channel.isForced || ends.some(({ hasCheated }) => hasCheated)) continue;
    if (ends.some(wasAway) && hasUrgentHtlc(channel, height)) continue;
    yield `${node.name} gave up ${channel.name} without cause.`;
  }
}
