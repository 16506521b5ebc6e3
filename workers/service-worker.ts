/**
 * Serves the app from a cache, so that it opens offline. Only the build's own files are ever cached.
 * A new build waits until every tab of the old one is closed, so a page never mixes the two.
 */
import {
  cleanupOutdatedCaches,
  createHandlerBoundToURL,
  type PrecacheEntry,
  precacheAndRoute,
} from 'workbox-precaching';
import { NavigationRoute, registerRoute } from 'workbox-routing';

declare const self: { readonly __WB_MANIFEST: PrecacheEntry[]; readonly clients: { claim(): Promise<void> } };

// So that even on the first visit, a screen that loads on demand is there after the network has gone.
addEventListener('activate', () => void self.clients.claim());

precacheAndRoute(self.__WB_MANIFEST);
cleanupOutdatedCaches();
registerRoute(
  new NavigationRoute(createHandlerBoundToURL('/index.html'), {
    denylist: [/^\/(sandbox|gossip|lnurl|\.well-known)(\/|\?|$)/],
  }),
);
