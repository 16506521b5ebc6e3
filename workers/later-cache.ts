import { registerRoute } from 'workbox-routing';

/**
 * Serves `files`, which are named after their contents, from a cache that is filled only when asked, and from the
 * network until then. Once filled, it lets an open wallet load them after its host has moved on to another build.
 */
export function cacheLater(files: readonly string[]) {
  const urls = files.map((file) => new URL(file, location.href).href);
  // Named for its folder, since one origin may serve the app more than once.
  const open = () => caches.open(`leyden-later-${new URL('.', location.href).href}`);
  registerRoute(
    ({ url }) => urls.includes(url.href),
    async ({ request }) => (await (await open()).match(request.url)) ?? fetch(request),
  );
  return {
    /** A file that cannot be fetched is left for the next time. */
    async fill(): Promise<void> {
      const cache = await open();
      await Promise.allSettled(urls.map(async (url) => (await cache.match(url)) ?? keep(cache, url)));
    },
    /** Forgets the files of earlier builds. */
    async dropOthers(): Promise<void> {
      const cache = await open();
      for (const { url } of await cache.keys()) if (!urls.includes(url)) await cache.delete(url);
    },
  };
}

/** Some hosts answer with their page for a file that they do not have. */
async function keep(cache: Cache, url: string): Promise<void> {
  const response = await fetch(url);
  if (response.ok && response.headers.get('content-type')?.includes('javascript')) await cache.put(url, response);
}
