/**
 * Serves the app from a cache, so that it opens offline. Only the build's own files are ever cached.
 * A new build waits until the user accepts it, or every tab of the old one is closed. See `ui/state/update.ts`.
 * It also shows notifications. It never opens the wallet, which has one writer: a tab.
 */
import { cleanupOutdatedCaches, type PrecacheEntry, precacheAndRoute } from 'workbox-precaching';
import { registerRoute } from 'workbox-routing';
import { resolveChoice } from '../src/ui/languages/choice.ts';
import { sharedLanguage } from '../src/ui/state/shared-language.ts';
import { notificationFor } from '../src/ui/text/notification-words.ts';
import { cacheLater } from './later-cache.ts';

interface LastingEvent {
  waitUntil(work: Promise<unknown>): void;
}

/** TypeScript's types for workers cannot be loaded beside those for pages. */
declare const self: {
  readonly __WB_MANIFEST: PrecacheEntry[];
  readonly registration: {
    readonly active: object | null;
    showNotification(title: string, options: NotificationOptions & { renotify: boolean }): Promise<void>;
  };
  readonly clients: {
    claim(): Promise<void>;
    matchAll(): Promise<{ focus(): Promise<unknown> }[]>;
    openWindow(url: string): Promise<unknown>;
  };
  skipWaiting(): Promise<void>;
  addEventListener(type: 'message', listener: (event: LastingEvent & { data: unknown }) => void): void;
  addEventListener(
    type: 'install',
    listener: (event: LastingEvent & { addRoutes?(rule: object): Promise<void> }) => void,
  ): void;
  addEventListener(type: 'activate', listener: (event: LastingEvent) => void): void;
  addEventListener(type: 'fetch', listener: (event: LastingEvent & { request: Request }) => void): void;
  addEventListener(type: 'push', listener: (event: LastingEvent & { data: { text(): string } | null }) => void): void;
  addEventListener(
    type: 'notificationclick',
    listener: (event: LastingEvent & { notification: Notification }) => void,
  ): void;
};

self.addEventListener('message', (event) => event.data === 'takeOver' && event.waitUntil(self.skipWaiting()));

// Each payment waits for several posts to the backup server. Where the browser lets us, they do not pass through here.
self.addEventListener('install', (event) => {
  event.addRoutes?.({ condition: { requestMethod: 'post' }, source: 'network' }).catch(console.warn);
});

const files = self.__WB_MANIFEST;
const canWait = ({ url }: PrecacheEntry) => url.startsWith('assets/later/');
// A first visit downloads only what the wallet needs to open offline. The next visit, or an update, fetches the rest.
// This comes before any route, because no listener hears a request that an earlier one has answered.
self.addEventListener(
  'fetch',
  (event) => event.request.mode === 'navigate' && event.waitUntil(later.fill().catch(() => {})),
);
const later = cacheLater(files.filter(canWait).map(({ url }) => url));
self.addEventListener('install', (event) => self.registration.active && event.waitUntil(later.fill()));
self.addEventListener('activate', (event) => event.waitUntil(later.dropOthers()));
// So that even on the first visit, what loads on demand is there after the network has gone.
self.addEventListener('activate', (event) => event.waitUntil(self.clients.claim().then(later.keepUsed)));

precacheAndRoute(files.filter((file) => !canWait(file)));
cleanupOutdatedCaches();

// The page's own URLs are relative, so it is served at its folder only. A screen's path leads there.
const root = new URL('.', location.href).href;
const SCREEN = /^(activity|channels|receive|sandbox-panel|send|settings)(\/|$)/;
registerRoute(
  ({ request, url }) => request.mode === 'navigate' && SCREEN.test(url.href.slice(root.length)),
  async ({ url }) => Response.redirect(`${root}#/${url.href.slice(root.length)}`),
);

// The manifest's share target. What was shared moves into the fragment, so the host never sees it.
registerRoute(
  ({ request, url }) => request.mode === 'navigate' && url.href.startsWith(`${root}share?`),
  async ({ url }) => Response.redirect(`${root}#/link/${encodeURIComponent([...url.searchParams.values()].join(' '))}`),
);

async function notify(message: string): Promise<void> {
  const { language } = resolveChoice(await sharedLanguage(), navigator.languages);
  const { title, body, tag } = notificationFor(message, language);
  await self.registration.showNotification(title, { body, tag, lang: language, renotify: true, icon: 'icon-192.png' });
}

self.addEventListener('push', (event) => event.waitUntil(notify(event.data?.text() ?? '')));

self.addEventListener('notificationclick', (event) => {
  event.notification.close();
  event.waitUntil(self.clients.matchAll().then(([tab]) => (tab ? tab.focus() : self.clients.openWindow(root))));
});
