import type { Figures, Group } from '../comparison.ts';
import { LeydenPayers } from './payments-leyden.ts';
import { interleaveRounds, type Load, runRounds, timeRound } from './payments-rounds.ts';

/** A round makes several snapshots of each monitor, so the median round has its share of them. */
const SERIAL: Load = { paymentsPerRound: 32, inFlight: 1 };
const ROUNDS = 15;
/** History is made in batches, to save time. A channel still goes through 4,000 commitments in 10,000 payments. */
const HISTORY: Load = { paymentsPerRound: 100, inFlight: 5 };

/** The large case stands as ours and the small one as the rival, so a ratio of 1 means that nothing grows. */
const figures = (unit: string, large: number, small: number, rivalName: string): Figures => ({
  unit,
  ours: large,
  rival: small,
  rivalName,
  ratio: small / large,
});

/** The time and the bytes of a payment in each. It stops them both. */
async function measure(large: LeydenPayers, small: LeydenPayers, rivalName: string) {
  try {
    for (const payers of [large, small]) await runRounds(payers, SERIAL, 4);
    for (const payers of [large, small]) payers.bytesWritten = 0;
    const timers = [large, small].map((payers) => (round: number) => timeRound(payers, SERIAL, round));
    const [inLarge = Number.NaN, inSmall = Number.NaN] = await interleaveRounds(timers, ROUNDS);
    const bytesOf = ({ bytesWritten }: LeydenPayers) => bytesWritten / (ROUNDS * SERIAL.paymentsPerRound);
    return {
      time: figures('ms', inLarge, inSmall, rivalName),
      bytes: figures('B', bytesOf(large), bytesOf(small), rivalName),
    };
  } finally {
    await Promise.all([large.stop(), small.stop()]);
  }
}

async function afterPayments(count: number): Promise<LeydenPayers> {
  const payers = await LeydenPayers.start(1);
  await runRounds(payers, HISTORY, count / HISTORY.paymentsPerRound);
  return payers;
}

/** Every channel has been used in both directions before any payment is timed. */
async function withChannels(count: number): Promise<LeydenPayers> {
  const payers = await LeydenPayers.start(count);
  await runRounds(payers, { paymentsPerRound: 100, inFlight: 1 }, 2);
  return payers;
}

let history: ReturnType<typeof measure> | undefined;

/** Two rows come from one run. */
function measureHistory(): ReturnType<typeof measure> {
  const run = async () => measure(await afterPayments(10_000), await afterPayments(1_000), 'after 1,000 payments');
  history ??= run();
  return history;
}

export const growth: Group = {
  'growth-payment-time': async () => (await measureHistory()).time,
  'growth-payment-bytes': async () => (await measureHistory()).bytes,
  'growth-channels': async () =>
    (await measure(await withChannels(100), await withChannels(10), 'with 10 channels')).time,
};
