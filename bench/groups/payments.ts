import { type Figures, type Group, median } from '../comparison.ts';
import { type SideName, startSide } from './payments-process.ts';
import type { Load } from './payments-rounds.ts';

/** The engine optimises JavaScript only once it has run for a while, and WASM much sooner. */
const WARM_UP_PAYMENTS: Record<SideName, number> = { leyden: 2_000, ldk: 50, ldkAsInstalled: 50 };

async function compare(name: string, load: Load, rounds: number): Promise<Figures[]> {
  const entrant = (side: SideName) => ({ ...startSide(side), side, times: [] as number[] });
  const all = [entrant('leyden'), entrant('ldk'), entrant('ldkAsInstalled')] as const;
  try {
    for (const { side, time } of all) {
      for (let round = 0; round < WARM_UP_PAYMENTS[side] / load.paymentsPerRound; round++) await time(load, round);
    }
    for (let round = 0; round < rounds; round++) {
      for (const { time, times } of round % 4 < 2 ? all : all.toReversed()) times.push(await time(load, round));
    }
  } finally {
    for (const { stop } of all) stop();
  }
  const ours = median(all[0].times);
  const row = (name: string, rivalName: string, rival: number) =>
    ({ name, unit: 'ms', ours, rival, rivalName, ratio: rival / ours }) satisfies Figures;
  return [
    row(name, 'LDK-WASM, with its memory reserved', median(all[1].times)),
    row(`${name}-as-installed`, 'LDK-WASM', median(all[2].times)),
  ];
}

export const payments: Group = {
  'payments-serial': () => compare('payments-serial', { paymentsPerRound: 20, inFlight: 1 }, 11),
  'payments-concurrent': () => compare('payments-concurrent', { paymentsPerRound: 50, inFlight: 50 }, 9),
};
