import { sat } from '../../src/values/amounts.ts';
import { workerMemory } from '../browser/devtools.ts';
import type { Launch } from '../browser/probe.ts';
import { onStage, type Stage } from '../browser/stage.ts';
import { Tab } from '../browser/tab.ts';
import { type Figures, type Group, median } from '../comparison.ts';

const SMALL = 1_000;
const LARGE = 10_000;
const AT_ONCE = 100;
const LAUNCHES = 11;

/** Real payments, through the worker. They are dust, which spares a signature each and is the same in the history. */
async function afterPayments(stage: Stage, count: number) {
  const tab = await Tab.funded(stage);
  await tab.pay(count, AT_ONCE, sat(1));
  const memory = await workerMemory(tab);
  await tab.leave();
  return { tab, memory, launches: [] as Required<Launch>[] };
}

async function measure(stage: Stage) {
  const small = await afterPayments(stage, SMALL);
  const large = await afterPayments(stage, LARGE);
  for (let round = 0; round < LAUNCHES; round++) {
    for (const { tab, launches } of round % 2 === 0 ? [small, large] : [large, small]) {
      launches.push(await tab.relaunch());
      await tab.leave();
    }
  }
  return { small, large };
}

let measured: ReturnType<typeof measure> | undefined;

/** The rows share their two profiles, which take most of the time. */
const row =
  (unit: string, cost: (profile: Awaited<ReturnType<typeof afterPayments>>) => number) =>
  async (): Promise<Figures> => {
    measured ??= onStage(measure);
    const { small, large } = await measured;
    const [ours, rival] = [cost(large), cost(small)];
    return {
      engine: 'chromium',
      unit,
      ours,
      rival,
      rivalName: 'Leyden after 1,000 payments, not 10,000',
      ratio: rival / ours,
    };
  };

export const browserGrowth: Group = {
  'growth-launch': row('ms', ({ launches }) => median(launches.map(({ balance }) => balance))),
  'growth-history': row('ms', ({ launches }) => median(launches.map(({ history }) => history))),
  'growth-memory': row('MB', ({ memory }) => memory),
};
