import { registerRoute } from 'workbox-routing';

/**
 * Serves `files`, which are named after their contents, from a cache that gains each as it is used, and all of them
 * when asked. Once filled, it lets an open wallet load them after its host has moved on to another build.
 */
export function cacheLater(files: readonly string[]) {
  const urls = files.map((file) => new URL(file, location.href).href);
  // Named for its folder, since one origin may serve the app more than once.
  const open = () => caches.open(`leyden-later-${new URL('.', location.href).href}`);

  async function obtain(url: string, init?: RequestInit): Promise<Response> {
    const cache = await open();
    const kept = await cache.match(url);
    if (kept) return kept;
    const response = await fetch(url, init);
    // A full disk is no reason to withhold the file.
    if (isScript(response)) await cache.put(url, response.clone()).catch(console.warn);
    return response;
  }

  registerRoute(
    ({ url }) => urls.includes(url.href),
    ({ request }) => obtain(request.url),
  );
  return {
    /** Rejects if a file cannot be fetched, having kept those that can. */
    async fill(): Promise<void> {
      const results = await Promise.allSettled(urls.map((url) => obtain(url)));
      const isWhole = results.every((result) => result.status === 'fulfilled' && isScript(result.value));
      if (!isWhole) throw new Error('A file of the app could not be fetched.');
    },
    /** Keeps what a first visit loaded before there was a service worker to see it. The host is not asked. */
    async keepUsed(): Promise<void> {
      await Promise.allSettled(urls.map((url) => obtain(url, { cache: 'only-if-cached', mode: 'same-origin' })));
    },
    /** Forgets the files of earlier builds. */
    async dropOthers(): Promise<void> {
      const cache = await open();
      for (const { url } of await cache.keys()) if (!urls.includes(url)) await cache.delete(url);
    },
  };
}

/** Some hosts answer with their page for a file that they do not have. */
const isScript = ({ ok, headers }: Response) => ok && headers.get('content-type')?.includes('javascript');
