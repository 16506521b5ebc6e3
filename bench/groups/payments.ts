import type { Figures, Group } from '../comparison.ts';
import { type SideName, startSide } from './payments-process.ts';
import { interleaveRounds, type Load } from './payments-rounds.ts';

/** The engine optimises JavaScript only once it has run for a while, and WASM much sooner. */
const WARM_UP_PAYMENTS: Record<SideName, number> = { leyden: 2_000, ldk: 50, ldkAsInstalled: 50 };

async function compare(name: string, load: Load, rounds: number): Promise<Figures[]> {
  const sides = (['leyden', 'ldk', 'ldkAsInstalled'] as const).map((side) => ({ side, ...startSide(side) }));
  try {
    for (const { side, time } of sides) {
      for (let round = 0; round < WARM_UP_PAYMENTS[side] / load.paymentsPerRound; round++) await time(load, round);
    }
    const timers = sides.map((side) => (round: number) => side.time(load, round));
    const [ours = Number.NaN, reserved = Number.NaN, asInstalled = Number.NaN] = await interleaveRounds(timers, rounds);
    const row = (name: string, rivalName: string, rival: number) =>
      ({ name, unit: 'ms', ours, rival, rivalName, ratio: rival / ours }) satisfies Figures;
    return [
      row(name, 'LDK-WASM, with its memory reserved', reserved),
      row(`${name}-as-installed`, 'LDK-WASM', asInstalled),
    ];
  } finally {
    for (const { stop } of sides) stop();
  }
}

export const payments: Group = {
  'payments-serial': () => compare('payments-serial', { paymentsPerRound: 20, inFlight: 1 }, 11),
  'payments-concurrent': () => compare('payments-concurrent', { paymentsPerRound: 50, inFlight: 50 }, 9),
};
