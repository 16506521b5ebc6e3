/** What only the DevTools protocol can tell about a tab. */
import { present } from '../../src/values/errors.ts';
import type { Tab } from './tab.ts';

interface TraceEvent {
  readonly name: string;
  readonly pid: number;
  readonly tid: number;
  /** Microseconds for which the thread ran. */
  readonly tdur?: number;
  readonly args?: { readonly name?: string };
}

const THREADS = { page: 'CrRendererMain', worker: 'DedicatedWorker thread' };

export type LongestTasks = Record<keyof typeof THREADS, number>;

/**
 * The longest task of the page and of its worker during `work`, in milliseconds. It is their threads' own time, so
 * other load on the machine adds little. A slowdown does count, as Chromium makes it by spinning; it spares workers.
 */
export async function longestTasks(tab: Tab, slowdown: number, work: () => Promise<unknown>): Promise<LongestTasks> {
  const session = await tab.context.newCDPSession(tab.page);
  const events: TraceEvent[] = [];
  session.on('Tracing.dataCollected', ({ value }) => {
    for (const event of value as unknown as TraceEvent[])
      if (event.name === 'RunTask' || event.name === 'thread_name') events.push(event);
  });
  await session.send('Tracing.start', {
    traceConfig: { includedCategories: ['disabled-by-default-devtools.timeline'], excludedCategories: ['*'] },
  });
  await session.send('Emulation.setCPUThrottlingRate', { rate: slowdown });
  await work();
  await session.send('Emulation.setCPUThrottlingRate', { rate: 1 });
  const complete = new Promise<{ dataLossOccurred: boolean }>((resolve) =>
    session.once('Tracing.tracingComplete', resolve),
  );
  await session.send('Tracing.end');
  if ((await complete).dataLossOccurred) throw new Error('The trace is incomplete.');
  await session.detach();

  const threadOf = ({ pid, tid }: TraceEvent) => `${pid}/${tid}`;
  function longestOn(name: string): number {
    const threads = new Set(events.filter(({ args }) => args?.name === name).map(threadOf));
    const longest = events.reduce(
      (most, task) => (threads.has(threadOf(task)) ? Math.max(most, task.tdur ?? 0) : most),
      0,
    );
    if (longest === 0) throw new Error(`The trace has no task of ${name}.`);
    return longest / 1000;
  }
  return { page: longestOn(THREADS.page), worker: longestOn(THREADS.worker) };
}

/** The worker's JavaScript heap and array buffers after a full collection, in megabytes. */
export async function workerMemory(tab: Tab): Promise<number> {
  const session = await tab.context.newCDPSession(tab.page);
  const { targetInfos } = await session.send('Target.getTargets');
  const { targetId } = present(
    targetInfos.find(({ type }) => type === 'worker'),
    'the worker',
  );
  // Playwright has no sessions with workers, so this one is carried inside the page's.
  const { sessionId } = await session.send('Target.attachToTarget', { targetId, flatten: false });
  let lastId = 0;
  async function ask(method: string) {
    const id = ++lastId;
    const reply = new Promise<{ result: { usedSize: number; backingStorageSize: number } }>((resolve, reject) =>
      session.on('Target.receivedMessageFromTarget', ({ message }) => {
        const answer = JSON.parse(message);
        if (answer.id === id) answer.error ? reject(new Error(`${method}: ${answer.error.message}`)) : resolve(answer);
      }),
    );
    await session.send('Target.sendMessageToTarget', { sessionId, message: JSON.stringify({ id, method }) });
    return (await reply).result;
  }
  // Buffers that one collection finds are freed by the next.
  await ask('HeapProfiler.collectGarbage');
  await ask('HeapProfiler.collectGarbage');
  const { usedSize, backingStorageSize } = await ask('Runtime.getHeapUsage');
  await session.detach();
  return (usedSize + backingStorageSize) / 1e6;
}

/** How many strict IndexedDB transactions the worker makes during `work`. Throws if it writes in any other. */
export async function strictCommits(tab: Tab, work: () => Promise<unknown>): Promise<number> {
  const worker = present(tab.page.workers()[0], 'the worker');
  const watch = await worker.evaluateHandle(() => {
    const watch = { original: IDBDatabase.prototype.transaction, durabilities: [] as string[] };
    IDBDatabase.prototype.transaction = new Proxy(watch.original, {
      apply(original, database, input) {
        const transaction: IDBTransaction = Reflect.apply(original, database, input);
        if (transaction.mode === 'readwrite') watch.durabilities.push(transaction.durability);
        return transaction;
      },
    });
    return watch;
  });
  await work();
  const durabilities = await watch.evaluate(({ original, durabilities }) => {
    IDBDatabase.prototype.transaction = original;
    return durabilities;
  });
  if (durabilities.some((durability) => durability !== 'strict')) throw new Error('A commit was not strict.');
  return durabilities.length;
}
