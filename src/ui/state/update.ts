/** The page's side of the service worker: a new build is fetched whole, and runs only once the user says so. */
import { messageOf } from '../../values/errors.ts';
import { log } from './log.ts';
import { observable } from './observable.ts';
import { appState, fault } from './worker.ts';

/** An installed app can stay open for weeks, and browsers look for a new build only when a page loads. */
const CHECK_INTERVAL_MS = 60 * 60_000;

/** One that is `accepted` is waiting for payments in flight. */
export const update = observable<'none' | 'offered' | 'accepted'>('none');

let registration: ServiceWorkerRegistration | undefined;
/** The cache holds another build than this page's. */
let isOutdated = false;

function canRestart(): boolean {
  const state = appState.get();
  if (state.phase === 'open') return state.wallet.channels.every(({ pendingHtlcs }) => pendingHtlcs.length === 0);
  // Restarting out of sight, this tab could take the wallet from the one that is being used.
  if (state.phase === 'elsewhere') return isOutdated && !document.hidden;
  // In any other phase the node may be running, or storage being filled.
  return fault.get() !== undefined || state.phase === 'broken' || (state.phase === 'welcome' && !state.progress);
}

function proceed(): void {
  if (!canRestart()) return;
  if (isOutdated) {
    isOutdated = false;
    location.reload();
  } else if (update.get() === 'accepted') registration?.waiting?.postMessage('takeOver');
}

/** Without a service worker the app only needs the network. */
export async function followUpdates(): Promise<void> {
  const registered = await navigator.serviceWorker?.register('service-worker.js');
  if (!registered) return;
  registration = registered;
  let { active } = registered;
  function look(): void {
    // The first build passes through `waiting` too, with none before it.
    if (active && registered.waiting && update.get() === 'none') update.set('offered');
    if (active && registered.active && registered.active !== active) isOutdated = true;
    active = registered.active;
    for (const worker of [registered.installing, registered.waiting]) worker?.addEventListener('statechange', look);
    proceed();
  }
  registered.addEventListener('updatefound', look);
  look();
  appState.subscribe(proceed);
  update.subscribe(proceed);
  document.addEventListener('visibilitychange', proceed);
  setInterval(() => checkForUpdate().catch((error) => log('info', messageOf(error))), CHECK_INTERVAL_MS);
}

/** Resolves to whether there is a new build, once all of it is here. Rejects if that cannot be told, or it is not. */
export async function checkForUpdate(): Promise<boolean> {
  if (!registration) throw new Error('There is no service worker.');
  await registration.update();
  const { installing } = registration;
  if (installing) {
    await new Promise((resolve) => installing.addEventListener('statechange', resolve));
    if (installing.state === 'redundant') throw new Error('The new build could not be fetched whole.');
  }
  return registration.waiting !== null;
}

/** Drops the cached app, and loads it from its host. No wallet is kept in a cache. Rejects if the host is away. */
export async function fetchAppAgain(): Promise<void> {
  // The one file that is never served from the cache.
  const { ok, status } = await fetch('service-worker.js', { cache: 'no-store' });
  if (!ok) throw new Error(`The host answered ${status}.`);
  if (registration) {
    const { scope } = registration;
    await registration.unregister();
    for (const name of await caches.keys()) if (name.endsWith(scope)) await caches.delete(name);
  }
  location.reload();
}
