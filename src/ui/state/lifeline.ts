/** How the page knows that its worker is alive, since no browser says when one ends. It runs beside Comlink's calls. */
import type { Log } from './log.ts';

type FromWorker =
  | { readonly lifeline: 'holds'; readonly lock: string }
  | { readonly lifeline: 'pong' }
  | { readonly lifeline: 'log'; readonly entry: Parameters<Log> };

type FromPage = { readonly lifeline: 'ping' | 'wake' };

interface Line<Out, In> {
  postMessage(message: Out): void;
  addEventListener(type: 'message', listener: (event: { data: In }) => void): void;
}

export const PING_INTERVAL_MS = 5000;
/** A minute: far longer than the worker's longest job. Counted and not timed, so that a device's sleep is no silence. */
export const MOST_UNANSWERED = 12;

/** The worker's end. Returns a log that the page keeps, so that it outlasts the worker. */
export function answerPage(page: Line<FromWorker, FromPage>, onWake: () => void): Log {
  page.addEventListener('message', ({ data }) => {
    if (data.lifeline === 'ping') page.postMessage({ lifeline: 'pong' });
    if (data.lifeline === 'wake') onWake();
  });
  // The browser releases a lock when its holder ends, however that happens.
  const lock = `leyden-alive-${crypto.randomUUID()}`;
  navigator.locks
    .request(lock, () => new Promise(() => page.postMessage({ lifeline: 'holds', lock })))
    .catch(console.warn);
  return (...entry) => {
    console[entry[0]](entry[1]);
    if (entry[0] !== 'debug') page.postMessage({ lifeline: 'log', entry });
  };
}

/** The page's end. Calls `lost` at most once. Returns the way to say that the device has woken. */
export function watchWorker(
  worker: Line<FromPage, FromWorker>,
  { log, lost }: { log: Log; lost(how: 'ended' | 'hung'): void },
): () => void {
  let unanswered = 0;
  let pinging: ReturnType<typeof setInterval> | undefined;
  function lose(how: 'ended' | 'hung'): void {
    if (pinging === undefined) return;
    clearInterval(pinging);
    pinging = undefined;
    lost(how);
  }
  function ping(): void {
    // Out of sight, a browser may pause the worker and not the page.
    if (document.hidden) unanswered = 0;
    else if (unanswered++ < MOST_UNANSWERED) worker.postMessage({ lifeline: 'ping' });
    else lose('hung');
  }
  worker.addEventListener('message', ({ data }) => {
    unanswered = 0;
    if (data.lifeline === 'log') log(...data.entry);
    if (data.lifeline !== 'holds') return;
    pinging = setInterval(ping, PING_INTERVAL_MS);
    navigator.locks.request(data.lock, () => lose('ended')).catch(console.warn);
  });
  return () => worker.postMessage({ lifeline: 'wake' });
}
