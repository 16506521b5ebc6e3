/**
 * Serves the app from a cache, so that it opens offline. Only the build's own files are ever cached.
 * A new build waits until every tab of the old one is closed, so a page never mixes the two.
 */
import { cleanupOutdatedCaches, type PrecacheEntry, precacheAndRoute } from 'workbox-precaching';
import { registerRoute } from 'workbox-routing';

declare const self: { readonly __WB_MANIFEST: PrecacheEntry[]; readonly clients: { claim(): Promise<void> } };

// So that even on the first visit, a screen that loads on demand is there after the network has gone.
addEventListener('activate', () => void self.clients.claim());

precacheAndRoute(self.__WB_MANIFEST);
cleanupOutdatedCaches();

// The page's own URLs are relative, so it is served at its folder only. A screen's path leads there.
const root = new URL('.', location.href).href;
const SCREEN = /^(activity|channels|receive|sandbox-panel|send|settings)(\/|$)/;
registerRoute(
  ({ request, url }) => request.mode === 'navigate' && SCREEN.test(url.href.slice(root.length)),
  async ({ url }) => Response.redirect(`${root}#/${url.href.slice(root.length)}`),
);
