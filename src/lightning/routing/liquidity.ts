/**
 * What payments have shown about one channel. The unknown is the share of its capacity, from 0 to 1, that lies with
 * its first node. The history is a distribution of that share, and the bounds say which stretch of it applies now.
 */

export interface Liquidity {
  /** Unix seconds. The other fields are as they were then, and decay from there. */
  readonly updatedAt: number;
  readonly low: number;
  readonly high: number;
  /** For each bucket, how many observations put the share there. */
  readonly history: readonly number[];
}

/** 0 from the channel's first node to its second, and 1 back. */
export type Direction = 0 | 1;

/** `carried`: an HTLC passed, and was then failed. `settled`: it passed, and moved the money. */
export type Observation = 'refused' | 'carried' | 'settled';

/** Other people's payments soon move a channel's balance. */
export const BOUNDS_HALF_LIFE_SECONDS = 3600;
/** But a channel that drains one way tends to do so for weeks. */
export const HISTORY_HALF_LIFE_SECONDS = 14 * 24 * 3600;
/** What is left of the history after each observation, so that a much used channel can still change its record. */
const HISTORY_KEPT = 0.8;
/** For how many observations the assumption about unknown channels counts. */
const PRIOR_WEIGHT = 0.5;
/** Keeps the bounds apart, whatever the amounts. */
const NARROWEST = 2 ** -40;

/** Finest at the ends, where it is decided whether a small payment passes a large channel. */
const LOWER_EDGES = [0, ...[17, 14, 12, 10, 8, 6, 5, 4, 3, 2].map((bits) => 2 ** -bits), 3 / 8];
const EDGES = [...LOWER_EDGES, 1 / 2, ...LOWER_EDGES.map((edge) => 1 - edge).reverse()];
export const BUCKETS = EDGES.length - 1;

const UNKNOWN: Liquidity = { updatedAt: 0, low: 0, high: 1, history: new Array<number>(BUCKETS).fill(0) };

const clamp = (value: number, low: number, high: number): number => Math.min(Math.max(value, low), high);

/** A clock that has stepped back decays nothing. */
const decay = ({ updatedAt }: Liquidity, now: number, halfLife: number): number =>
  2 ** (-Math.max(0, now - updatedAt) / halfLife);

/** The chance that an unknown channel's share is below `share`. Channels are more often lopsided than balanced. */
function priorBelow(share: number): number {
  const offCentre = share - 0.5;
  return 0.5 + offCentre * (0.5 + 2 * offCentre * offCentre);
}

function weightBelow(history: readonly number[], historyLeft: number, share: number): number {
  let weight = 0;
  for (let bucket = 0; bucket < BUCKETS && share > (EDGES[bucket] as number); bucket++) {
    const start = EDGES[bucket] as number;
    weight += (history[bucket] as number) * Math.min(1, (share - start) / ((EDGES[bucket + 1] as number) - start));
  }
  return historyLeft * weight + PRIOR_WEIGHT * priorBelow(share);
}

/** The chance that a channel of which nothing is known can carry `share` of its capacity. */
export const priorChance = (share: number): number => (share < 1 ? 1 - priorBelow(share) : 0);

/** The chance that the channel can carry `share` of its capacity. */
export function chanceOf(liquidity: Liquidity, direction: Direction, share: number, now: number): number {
  const boundsLeft = decay(liquidity, now, BOUNDS_HALF_LIFE_SECONDS);
  const low = liquidity.low * boundsLeft;
  const high = 1 - (1 - liquidity.high) * boundsLeft;
  const threshold = direction === 0 ? share : 1 - share;
  if (threshold <= low) return 1 - direction;
  if (threshold >= high) return direction;
  const { history } = liquidity;
  const historyLeft = decay(liquidity, now, HISTORY_HALF_LIFE_SECONDS);
  const floor = weightBelow(history, historyLeft, low);
  const whole = weightBelow(history, historyLeft, high) - floor;
  const below = whole > 0 ? (weightBelow(history, historyLeft, threshold) - floor) / whole : 0.5;
  return direction === 0 ? 1 - below : below;
}

/** Takes in what became of an HTLC for `share` of the capacity. An old bound that this contradicts is dropped. */
export function observe(
  known: Liquidity | undefined,
  direction: Direction,
  share: number,
  observation: Observation,
  now: number,
): Liquidity {
  const before = known ?? UNKNOWN;
  const boundsLeft = decay(before, now, BOUNDS_HALF_LIFE_SECONDS);
  let low = before.low * boundsLeft;
  let high = 1 - (1 - before.high) * boundsLeft;
  const moved = clamp(share, NARROWEST, 1 - NARROWEST);
  const threshold = direction === 0 ? moved : 1 - moved;
  const liesBelow = (observation === 'refused') === (direction === 0);
  if (liesBelow) {
    high = Math.min(high, threshold);
    if (high - low < NARROWEST) low = 0;
  } else {
    low = Math.max(low, threshold);
    if (high - low < NARROWEST) high = 1;
  }
  if (observation === 'settled') {
    const shift = direction === 0 ? -moved : moved;
    [low, high] = [clamp(low + shift, 0, 1), clamp(high + shift, 0, 1)];
  }

  const kept = HISTORY_KEPT * decay(before, now, HISTORY_HALF_LIFE_SECONDS);
  const upTo = (edge: number) => priorBelow(clamp(EDGES[edge] as number, low, high));
  const whole = upTo(BUCKETS) - upTo(0);
  const history = before.history.map((weight, bucket) => kept * weight + (upTo(bucket + 1) - upTo(bucket)) / whole);
  return { updatedAt: now, low, high, history };
}
