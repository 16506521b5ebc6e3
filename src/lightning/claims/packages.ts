/** Which claims travel together. */
import { formatOutpoint } from '../../bitcoin/transaction.ts';
import { type Sat, sat } from '../../values/amounts.ts';
import { present } from '../../values/errors.ts';
import { CLAIM_BUFFER } from '../deadlines.ts';
import type { ClaimingChannel, CommitmentClaim } from './claim.ts';
import type { Urgency } from './schedule.ts';
import type { Malleability, Target } from './target.ts';

/** Claims of one channel that one transaction spends; or a commitment, with the child that pays for it. */
export interface Package extends Urgency {
  readonly channel: ClaimingChannel;
  /** In the order of the inputs. */
  readonly targets: readonly Target[];
  readonly malleability: Malleability;
  readonly stake: Sat;
  /** The part of the stake that missing the deadline would lose. */
  readonly atRisk: Sat;
  readonly commitment?: CommitmentClaim;
}

/** BOLT 5's `security_delay`: this long before the counterparty can spend an output, we count on its trying to. */
export const PINNING_HORIZON = 18;

/** This close to its deadline, a claim no longer risks being held up by a pin on its neighbour. */
const LAST_BLOCKS = 6;

/** Keeps the heaviest package, of second-stage transactions, well below the 400,000 weight units that nodes relay. */
const MAX_TARGETS = 250;

/** A commitment is only the first of two transactions that must confirm within `CLAIM_BUFFER`. */
const COMMITMENT_LEAD = CLAIM_BUFFER / 2;

export const keyOf = ({ claim }: Target): string => formatOutpoint(claim.outpoint);

/** The height by which it should confirm, which orders packages when they compete. */
export const dueAt = ({ deadline, lead }: Urgency): number => deadline - lead;

export function packageOf(channel: ClaimingChannel, targets: readonly Target[]): Package {
  const { claim, malleability } = present(targets[0], "a package's first claim");
  const commitment = claim.kind === 'commitment' ? claim : undefined;
  const stake = sat(targets.reduce((sum, target) => sum + target.stake, 0n));
  return {
    channel,
    targets,
    malleability,
    commitment,
    stake,
    atRisk: commitment?.inHtlcs ?? stake,
    deadline: Math.min(...targets.map(({ deadline }) => deadline)),
    lead: commitment ? COMMITMENT_LEAD : 0,
  };
}

/** When the counterparty can put a rival spend into mempools, and so hold up all that shares a transaction with it. */
function exposureOf({ contestedAt }: Target, height: number): 'never' | 'later' | 'soon' | 'now' {
  if (contestedAt === Infinity) return 'never';
  if (contestedAt <= height + 1) return 'now';
  return contestedAt <= height + PINNING_HORIZON ? 'soon' : 'later';
}

/** Claims of one class can be merged. One without a class goes alone. */
function classOf(target: Target, height: number): string | undefined {
  const { claim, malleability, locktime, deadline } = target;
  const exposure = exposureOf(target, height);
  if (malleability === 'presigned' || claim.kind === 'commitment') return undefined;
  // The counterparty's signatures cover the locktime. Each batch takes a coin, so these stay together to the end.
  if (malleability === 'needsCoins') return `${exposure} at ${locktime}`;
  if (claim.kind === 'revokedBalance' && exposure !== 'later') return undefined;
  return exposure === 'now' && deadline - height <= LAST_BLOCKS ? undefined : exposure;
}

/** Merges claims that can all be spent in the next block. Those whose keys are in `apart` each go alone. */
export function groupTargets(
  channel: ClaimingChannel,
  targets: readonly Target[],
  height: number,
  apart: ReadonlySet<string> = new Set(),
): Package[] {
  const groups: Target[][] = [];
  const open = new Map<string, Target[]>();
  for (const target of targets.toSorted((a, b) => a.deadline - b.deadline || (keyOf(a) < keyOf(b) ? -1 : 1))) {
    const name = (apart.has(keyOf(target)) ? undefined : classOf(target, height)) ?? keyOf(target);
    const group = open.get(name);
    if (group && group.length < MAX_TARGETS) {
      group.push(target);
    } else {
      const fresh = [target];
      open.set(name, fresh);
      groups.push(fresh);
    }
  }
  return groups.map((group) => packageOf(channel, group));
}
