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

const [load] = performance.getEntriesByType('navigation') as PerformanceNavigationTiming[];
if (load?.type === 'reload' && LEFT_ON_RELOAD.test(location.pathname)) history.replaceState(null, '', '/');

const visit = observable<Visit>({ path: location.pathname, serial: 0 });
const arrive = (handed?: string) => visit.set({ path: location.pathname, handed, serial: visit.get().serial + 1 });

addEventListener('popstate', () => arrive());

export function navigate(path: string, options: { replace?: boolean; handed?: string } = {}): void {
  if (options.replace || path === location.pathname) history.replaceState(null, '', path);
  else history.pushState(null, '', path);
  scrollTo(0, 0);
  arrive(options.handed);
}

export const useVisit = visit.use;
