import type { Figures, Group } from '../comparison.ts';
import { ldkPayers } from './payments-ldk.ts';
import { LeydenPayers } from './payments-leyden.ts';
import { interleaveRounds, type Load, runRounds } from './payments-rounds.ts';

/** The engine optimises JavaScript only once it has run for a while, and WASM much sooner. */
const WARM_UP_PAYMENTS = { ours: 1_000, rival: 50 };

async function compare(load: Load, rounds: number): Promise<Figures> {
  const [leyden, theirs] = [await LeydenPayers.start(1), await ldkPayers()];
  try {
    await runRounds(theirs, load, WARM_UP_PAYMENTS.rival / load.paymentsPerRound);
    await runRounds(leyden, load, WARM_UP_PAYMENTS.ours / load.paymentsPerRound);
    const [ours, rival] = await interleaveRounds(leyden, theirs, load, rounds);
    return { unit: 'ms', ours, rival, rivalName: 'LDK-WASM', ratio: rival / ours };
  } finally {
    await leyden.stop();
  }
}

export const payments: Group = {
  'payments-serial': () => compare({ paymentsPerRound: 10, inFlight: 1 }, 15),
  'payments-concurrent': () => compare({ paymentsPerRound: 50, inFlight: 50 }, 9),
};
