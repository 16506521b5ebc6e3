import { createContext, startTransition, use, useLayoutEffect, useState } from 'react';
import { observable } from './observable.ts';

export interface Visit {
  readonly path: string;
  /** What the screen before handed over, such as an invoice to pay. It is kept out of the URL and the history. */
  readonly handed?: string;
  /** It was handed over by a link or a share. */
  readonly isLinked?: boolean;
  /** Grows with every navigation, so that going to the same path again starts its screen afresh. */
  readonly serial: number;
  /** Reached by the browser's Back or Forward, which also restores the scrolling. */
  readonly isReturn?: boolean;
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
const arrive = (how: Pick<Visit, 'handed' | 'isLinked' | 'isReturn'>) =>
  visit.set({ ...how, path: currentPath(), serial: visit.get().serial + 1 });
/** It trails `visit` while the next screen is being drawn. */
let shown = visit.get();

addEventListener('popstate', () => arrive({ isReturn: true }));

export function navigate(path: string, options: { replace?: boolean } & Pick<Visit, 'handed' | 'isLinked'> = {}): void {
  if (options.replace || path === currentPath()) history.replaceState(null, '', hrefOf(path));
  else history.pushState(null, '', hrefOf(path));
  arrive({ handed: options.handed, isLinked: options.isLinked });
}

/** For when the wallet restarts under the page, which is to a form what a reload is. */
export function leaveForms(): void {
  if (LEFT_ON_RELOAD.test(currentPath())) navigate('/', { replace: true });
}

/** Tells whoever reads the page, such as a screen reader, that what it shows is about to be replaced. */
function markIfBehind(): void {
  document.body.ariaBusy = shown === visit.get() ? null : 'true';
}

/** As `navigate`, but the screen that is showing stays, and answers, while React draws the next one in slices. */
export function follow(path: string): void {
  // A form that starts afresh does so at once, or what is typed meanwhile would be lost.
  if (path === shown.path) navigate(path);
  else startTransition(() => navigate(path));
  markIfBehind();
}

/** The value for `VisitContext`. It is React's own state, since a change outside React cannot be drawn in slices. */
export function useLatestVisit(): Visit {
  const [latest, setLatest] = useState(visit.get);
  useLayoutEffect(() => {
    setLatest(visit.get());
    return visit.subscribe(() => setLatest(visit.get()));
  }, []);
  useLayoutEffect(() => {
    shown = latest;
    markIfBehind();
    // Scrolling takes a layout, which the frame makes anyway.
    if (latest.serial > 0 && !latest.isReturn) requestAnimationFrame(() => scrollTo(0, 0));
  }, [latest]);
  return latest;
}

export const VisitContext = createContext(visit.get());

export const useVisit = (): Visit => use(VisitContext);
