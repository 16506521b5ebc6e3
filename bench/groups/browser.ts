import { NETWORKS } from '../../src/bitcoin/networks.ts';
import { writeSnapshot } from '../../src/lightning/graph/write-snapshot.ts';
import { sat } from '../../src/values/amounts.ts';
import { mainnetGraph, syntheticGraph } from '../../test/graphs.ts';
import { longestTasks, strictCommits } from '../browser/devtools.ts';
import { onStage, type Stage } from '../browser/stage.ts';
import { Tab } from '../browser/tab.ts';
import { type Figures, type Group, median } from '../comparison.ts';

/** Above the dust limit, so that every HTLC has an output and a signature. */
const AMOUNT = sat(1000);
const SLOWDOWN = 4;
const LONG_TASK_MS = 50;
const VISITS = 5;

/** A figure that has nothing to be compared with. */
const reported = (name: string, unit: string, ours: number): Figures => ({
  name,
  engine: 'chromium',
  unit,
  ours,
  rival: ours,
  rivalName: 'no rival',
  ratio: 1,
});

const task = (name: string, ours: number): Figures => ({
  name,
  engine: 'chromium',
  unit: 'ms',
  ours,
  rival: LONG_TASK_MS,
  rivalName: 'the limit',
  ratio: LONG_TASK_MS / ours,
});

async function payments(stage: Stage): Promise<Figures[]> {
  const tab = await Tab.funded(stage);
  await tab.pay(50, 10, AMOUNT);
  const rows: Figures[] = [];
  for (const [manner, count, atOnce] of [
    ['serial', 51, 1],
    ['concurrent', 250, 50],
  ] as const) {
    const commits = await strictCommits(tab, async () => {
      const waves = await tab.pay(count, atOnce, AMOUNT);
      rows.push(reported(`browser-payments-${manner}`, '/s', (1000 * atOnce) / median(waves)));
    });
    rows.push(reported(`browser-commits-${manner}`, 'each', commits / count));
  }
  return rows;
}

async function ready(stage: Stage): Promise<Figures> {
  const tab = await Tab.funded(stage);
  const times: number[] = [];
  while (times.length < 5) times.push((await tab.relaunch()).ready);
  await tab.pay(1, 1, AMOUNT);
  return reported('browser-ready', 'ms', median(times));
}

/** Starts the wallet again, and keeps it waiting for a snapshot of mainnet's size until `release` is called. */
async function awaitingSnapshot(stage: Stage, tab: Tab) {
  const now = Math.floor(Date.now() / 1000);
  const graph = mainnetGraph(now) ?? syntheticGraph(1, undefined, now);
  const snapshot = writeSnapshot(graph, NETWORKS.regtest, { since: 0, format: 2 }, now);
  let release = () => {};
  const released = new Promise<Uint8Array>((resolve) => {
    release = () => resolve(snapshot);
  });
  stage.snapshot = () => released;
  await tab.relaunch();
  return release;
}

/** The graph's head is written after its pieces, and lists a checksum for each. The sandbox's own graph has one. */
function hasStoredLargeGraph(tab: Tab): Promise<boolean> {
  return tab.page.evaluate(
    () =>
      new Promise<boolean>((resolve) => {
        const opening = indexedDB.open('leyden-regtest');
        opening.onsuccess = () => {
          const entries = opening.result.transaction('entries').objectStore('entries');
          const head = entries.index('byKey').get(['graph/network', 'head']);
          head.onsuccess = () => resolve(head.result?.value.length > 10 * 32);
          opening.result.close();
        };
      }),
  );
}

/** Runs `step` again and again, until the snapshot has been fetched, read, applied and stored. */
async function untilSynced(tab: Tab, step: () => Promise<unknown>): Promise<void> {
  const deadline = Date.now() + 120_000;
  while (!(await hasStoredLargeGraph(tab))) {
    if (Date.now() > deadline) throw new Error('The wallet did not store the graph.');
    await step();
  }
}

async function gossip(stage: Stage): Promise<Figures[]> {
  const tab = await Tab.funded(stage);
  const release = await awaitingSnapshot(stage, tab);
  const pay = (count: number) => tab.pay(count, 1, sat(1));
  await pay(10);
  const before: number[] = [];
  const during: number[] = [];
  const { worker } = await longestTasks(tab, 1, async () => {
    before.push(...(await pay(30)));
    // The snapshot arrives once payments are under way.
    const stop = stage.sandbox.hub.onChange(release);
    await untilSynced(tab, async () => during.push(...(await pay(30))));
    stop();
  });
  const [ours, rival] = [Math.max(...during), Math.max(...before)];
  return [
    {
      name: 'browser-gossip-payment',
      engine: 'chromium',
      unit: 'ms',
      ours,
      rival,
      rivalName: 'the slowest before the sync',
      ratio: rival / ours,
    },
    task('browser-gossip-task', worker),
  ];
}

async function tasksOfOneVisit(stage: Stage) {
  const tab = await Tab.funded(stage);
  await tab.pay(200, 50, sat(1));
  const paying = await longestTasks(tab, SLOWDOWN, () => tab.payByTaps());

  const release = await awaitingSnapshot(stage, tab);
  const syncing = await longestTasks(tab, SLOWDOWN, async () => {
    release();
    await untilSynced(tab, () => tab.page.waitForTimeout(500));
  });

  const { phrase, balance } = await tab.page.evaluate(async () => ({
    phrase: await probe.api.recoveryPhrase({ kind: 'none' }),
    balance: probe.wallet?.balances.lightning,
  }));
  await tab.leave();
  const next = await Tab.open(stage);
  // This way of waiting puts Playwright's own script into the page, which is a long task, and none of the app's.
  await next.page.waitForFunction(() => document.querySelector('[data-testid=create-wallet]'));
  const restoring = await longestTasks(next, SLOWDOWN, async () => {
    await next.page.evaluate((phrase) => probe.api.restoreWallet(phrase), phrase);
    await next.page.waitForFunction(
      (balance) => probe.launch.ready && probe.launch.history && probe.wallet?.balances.lightning === balance,
      balance,
      { polling: 100 },
    );
    await next.page.waitForFunction(() => document.querySelector('[data-testid=activity-item]'));
  });
  return { paying: paying.page, syncing: syncing.page, restoring: restoring.page };
}

/** The longest tasks are first drawings, which happen once in a visit. So each round is a visit, with new profiles. */
async function tasks(): Promise<Figures[]> {
  const visits: Awaited<ReturnType<typeof tasksOfOneVisit>>[] = [];
  while (visits.length < VISITS) visits.push(await onStage(tasksOfOneVisit));
  return (['paying', 'syncing', 'restoring'] as const).map((name) =>
    task(`browser-tasks-${name}`, median(visits.map((visit) => visit[name]))),
  );
}

export const browser: Group = {
  'browser-payments': () => onStage(payments),
  'browser-ready': () => onStage(ready),
  'browser-gossip': () => onStage(gossip),
  'browser-tasks': tasks,
};
