import { SEQUENCE_REPLACEABLE, spending, type Transaction } from '../../bitcoin/transaction.ts';
import type { Block } from '../../node/ports/chain.ts';
import type { Entropy, Environment } from '../../node/ports/environment.ts';
import { decode, u32 } from '../../wire/codec.ts';
import type { Selection } from './coin-selection.ts';

/** A tip older than this means that we are behind, and its height would single us out. */
const FRESH_TIP_MS = 8 * 60 * 60 * 1000;

/** Close enough to uniform for the small bounds used here. */
const randomBelow = (bound: number, entropy: Entropy): number => decode(u32, entropy(4)) % bound;

function shuffled<T>(items: readonly T[], entropy: Entropy): T[] {
  const result: T[] = [];
  for (const item of items) result.splice(randomBelow(result.length + 1, entropy), 0, item);
  return result;
}

/**
 * Against fee sniping: a transaction that only the next block can hold is no reward for mining the last one again.
 * One in ten is dated back, as Bitcoin Core's are, so that those that really were delayed do not stand out.
 */
function locktimeAt(tip: Block | undefined, { clock, entropy }: Environment): number {
  if (!tip || clock.now() - tip.time * 1000 > FRESH_TIP_MS) return 0;
  return Math.max(0, tip.height - (randomBelow(10, entropy) === 0 ? randomBelow(100, entropy) : 0));
}

/** The unsigned, replaceable transaction for a selection, in an order that does not give the change away. */
export function draftTransaction(
  { coins, outputs }: Selection,
  tip: Block | undefined,
  environment: Environment,
): Transaction {
  return {
    version: 2,
    inputs: shuffled(coins, environment.entropy).map(({ outpoint }) => spending(outpoint, SEQUENCE_REPLACEABLE)),
    outputs: shuffled(outputs, environment.entropy),
    locktime: locktimeAt(tip, environment),
  };
}
