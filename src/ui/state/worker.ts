import { proxy, type Remote, wrap } from 'comlink';
import { LeydenError } from '../../values/errors.ts';
import type { AppApi, AppState } from '../../wallet/app-api.ts';
import { firstLack, type Lack } from './capabilities.ts';
import { carryErrorCodes } from './error-transfer.ts';
import { watchWorker } from './lifeline.ts';
import { log } from './log.ts';
import { observable } from './observable.ts';
import { leaveForms } from './router.ts';

/** A worker that is lost more often than this would only be lost again. */
const MOST_RESTARTS = 3;
const RESTART_WINDOW_MS = 10 * 60_000;

/** Why there is no worker. */
export type Fault = Lack | 'notLoaded' | 'keepsStopping';

export const appState = observable<AppState>({ phase: 'starting' });
export const useAppState = appState.use;
export const fault = observable<Fault | undefined>(firstLack());

let current: { readonly api: Remote<AppApi>; wake(): void } | undefined;
let losses: number[] = [];

/** The page's only way to the wallet, in whichever worker is running. */
export const api = new Proxy({} as Remote<AppApi>, {
  get: (_, name) =>
    current
      ? Reflect.get(current.api, name)
      : () => Promise.reject(new LeydenError('stopped', 'The wallet has stopped.')),
});

/** Ending a worker is safe at any moment: nothing leaves the node before it is stored, and the next waits for the lock. */
function start(): void {
  const worker = new Worker(new URL('../../../workers/node-worker.ts', import.meta.url), { type: 'module' });
  function end(): void {
    worker.terminate();
    current = undefined;
    appState.set({ phase: 'starting' });
  }
  function lost(how: string): void {
    log('error', `The wallet's worker ${how}.`);
    end();
    leaveForms();
    losses = [...losses.filter((time) => Date.now() - time < RESTART_WINDOW_MS), Date.now()];
    if (losses.length > MOST_RESTARTS) fault.set('keepsStopping');
    else start();
  }
  const own = { api: wrap<AppApi>(worker), wake: watchWorker(worker, { log, lost }) };
  current = own;
  let hasSpoken = false;
  worker.addEventListener('error', ({ message }) => {
    log('error', message ?? "The wallet's worker could not be loaded.");
    if (hasSpoken || current !== own) return;
    fault.set('notLoaded');
    end();
  });
  void own.api.watch(
    proxy((state) => {
      hasSpoken = true;
      if (state.phase === 'broken') log('error', state.problem);
      if (current === own) appState.set(state);
    }),
  );
}

carryErrorCodes();
if (!fault.get()) start();

// A worker hears of none of these, and its connections have often died meanwhile.
const wake = () => current?.wake();
addEventListener('online', wake);
document.addEventListener('resume', wake);
document.addEventListener('visibilitychange', () => document.hidden || wake());
