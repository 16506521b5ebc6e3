import { observable } from './observable.ts';

export interface Visit {
  readonly path: string;
  /** What the screen before handed over, such as an invoice to pay. It is kept out of the URL and the history. */
  readonly handed?: string;
  /** Grows with every navigation, so that going to the same path again starts its screen afresh. */
  readonly serial: number;
}

/** A half-filled form does not outlive the page, and a payment that was sent is followed on the home screen. */
const LEFT_ON_RELOAD = /^\/(send|receive)(\/|$)/;

/** The folder that the app is served from. This script is in its `assets/`. */
const ROOT = new URL(/* @vite-ignore */ '..', import.meta.url).pathname;

/** A screen's path goes in the fragment, so the host needs no rule for it, and never learns a payment's id. */
export const hrefOf = (path: string): string => (path === '/' ? ROOT : `${ROOT}#${path}`);

export const currentPath = (): string => (location.hash.startsWith('#/') ? location.hash.slice(1) : '/');

// A host that answers every path with this page lets `/channels` stand for `/#/channels`.
const beyondRoot = location.pathname.slice(ROOT.length);
if (beyondRoot !== '' && beyondRoot !== 'index.html') history.replaceState(null, '', hrefOf(`/${beyondRoot}`));

const [load] = performance.getEntriesByType('navigation') as PerformanceNavigationTiming[];
if (load?.type === 'reload' && LEFT_ON_RELOAD.test(currentPath())) history.replaceState(null, '', ROOT);

const visit = observable<Visit>({ path: currentPath(), serial: 0 });
const arrive = (handed?: string) => visit.set({ path: currentPath(), handed, serial: visit.get().serial + 1 });

addEventListener('popstate', () => arrive());

export function navigate(path: string, options: { replace?: boolean; handed?: string } = {}): void {
  if (options.replace || path === currentPath()) history.replaceState(null, '', hrefOf(path));
  else history.pushState(null, '', hrefOf(path));
  scrollTo(0, 0);
  arrive(options.handed);
}

/** For when the wallet restarts under the page, which is to a form what a reload is. */
export function leaveForms(): void {
  if (LEFT_ON_RELOAD.test(currentPath())) navigate('/', { replace: true });
}

export const useVisit = visit.use;
