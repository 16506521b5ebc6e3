/** What the headers before a block demand of its target and its timestamp. */
import { type BlockHeader, bitsOf, targetOf } from './header.ts';
import type { Network } from './networks.ts';

/** The blocks from one adjustment of the target to the next. */
export const PERIOD_LENGTH = 2016;

const BLOCK_SECONDS = 600;
const PERIOD_SECONDS = PERIOD_LENGTH * BLOCK_SECONDS;
/** The most that one adjustment may multiply or divide the target by. */
const MAX_ADJUSTMENT = 4;
const MEDIAN_TIME_SPAN = 11;
/** BIP 94: after this long without a block, the next one has the easiest target. */
const EASY_BLOCK_AFTER_SECONDS = 2 * BLOCK_SECONDS;
/** BIP 94: how much earlier than the block before it a period's first block may be dated. */
const MAX_TIME_WARP_SECONDS = 600;

/** All that these rules read of a header. */
export type Stamp = Pick<BlockHeader, 'time' | 'bits'>;

/** Looks up an ancestor of the block being judged, never more than a period below it. */
export type Ancestry = (height: number) => Stamp;

type Rules = Pick<Network, 'powLimitBits' | 'difficulty'>;

export const periodStart = (height: number): number => height - (height % PERIOD_LENGTH);

/** The target after a period that was mined at `bits`, with `seconds` between its first and last timestamps. */
export function retarget(bits: number, seconds: number, powLimitBits: number): number {
  const clamped = Math.min(Math.max(seconds, PERIOD_SECONDS / MAX_ADJUSTMENT), PERIOD_SECONDS * MAX_ADJUSTMENT);
  const target = (targetOf(bits) * BigInt(clamped)) / BigInt(PERIOD_SECONDS);
  return target > targetOf(powLimitBits) ? powLimitBits : bitsOf(target);
}

/** A period's first block always has its real target, so it is the one to read under either rule. */
function requiredBits({ powLimitBits, difficulty }: Rules, height: number, time: number, ancestor: Ancestry): number {
  const [first, previous] = [ancestor(periodStart(height - 1)), ancestor(height - 1)];
  if (height % PERIOD_LENGTH === 0) return retarget(first.bits, previous.time - first.time, powLimitBits);
  return difficulty === 'bip94' && time > previous.time + EASY_BLOCK_AFTER_SECONDS ? powLimitBits : first.bits;
}

function medianTimeBefore(height: number, ancestor: Ancestry): number {
  const times: number[] = [];
  for (let each = Math.max(0, height - MEDIAN_TIME_SPAN); each < height; each++) times.push(ancestor(each).time);
  return times.sort((a, b) => a - b)[times.length >> 1] ?? 0;
}

/** What is wrong with a header at `height`, in words that follow "a header with"; nothing if it may stand there. */
export function faultOf(rules: Rules, height: number, { time, bits }: Stamp, ancestor: Ancestry): string | undefined {
  if (rules.difficulty === 'free' || height === 0) {
    return targetOf(bits) > targetOf(rules.powLimitBits) ? 'too easy a target' : undefined;
  }
  if (bits !== requiredBits(rules, height, time, ancestor)) return 'the wrong target';
  if (time <= medianTimeBefore(height, ancestor)) return 'too early a time';
  const mayWarp = rules.difficulty === 'bip94' && height % PERIOD_LENGTH === 0;
  return mayWarp && time < ancestor(height - 1).time - MAX_TIME_WARP_SECONDS ? 'too early a time' : undefined;
}
