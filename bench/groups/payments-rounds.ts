import { median } from '../comparison.ts';

/** Two ends that can pay each other. */
export interface Payers {
  /** Makes an invoice for each amount, in msat, which is not timed. The function pays them all, so many at a time. */
  prepare(amounts: readonly bigint[], inFlight: number, backwards: boolean): () => Promise<void>;
  /** What the funder has paid less what it was paid, by its channels' balances. Throws if an HTLC is pending. */
  spent(): bigint;
}

export interface Load {
  readonly paymentsPerRound: number;
  readonly inFlight: number;
}

/** From 10,000 to 20,000 sat and not round, so that every HTLC has an output to sign for on both commitments. */
const amountOf = (index: number): bigint => BigInt(10_000_000 + ((index * 2_654_435_761) % 10_000_000));

export function batchesOf<Item>(items: readonly Item[], size: number): Item[][] {
  return Array.from({ length: Math.ceil(items.length / size) }, (_, i) => items.slice(i * size, (i + 1) * size));
}

/** Milliseconds of processor time for each payment, at both ends together. Odd rounds pay the funder back. */
export async function timeRound(payers: Payers, { paymentsPerRound, inFlight }: Load, round: number): Promise<number> {
  const amounts = Array.from({ length: paymentsPerRound }, (_, i) => amountOf(round * paymentsPerRound + i));
  const backwards = round % 2 === 1;
  const pay = payers.prepare(amounts, inFlight, backwards);
  const before = payers.spent();
  const start = process.cpuUsage();
  await pay();
  const { user, system } = process.cpuUsage(start);

  const moved = backwards ? before - payers.spent() : payers.spent() - before;
  const due = amounts.reduce((sum, amount) => sum + amount);
  if (moved !== due) throw new Error(`Round ${round} moved ${moved} msat, and not ${due}.`);
  return (user + system) / 1000 / paymentsPerRound;
}

export async function runRounds(payers: Payers, load: Load, rounds: number): Promise<void> {
  for (let round = 0; round < rounds; round++) await timeRound(payers, load, round);
}

/** The median round of each side. They get the same amounts, and take turns to go first in each direction. */
export async function interleaveRounds(
  sides: readonly ((round: number) => Promise<number>)[],
  rounds: number,
): Promise<number[]> {
  const entrants = sides.map((time) => ({ time, times: [] as number[] }));
  for (let round = 0; round < rounds; round++) {
    for (const { time, times } of round % 4 < 2 ? entrants : entrants.toReversed()) times.push(await time(round));
  }
  return entrants.map(({ times }) => median(times));
}
