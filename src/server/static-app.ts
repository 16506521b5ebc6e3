import { existsSync } from 'node:fs';
import { extname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { serveStatic } from '@hono/node-server/serve-static';
import { Hono } from 'hono';

/** Where the build puts the app, seen from this module as source or as built. */
export const BUILT_APP = fileURLToPath(
  new URL(import.meta.url.endsWith('.ts') ? '../../dist/app' : '../../app', import.meta.url),
);

/** The build names each file here after its contents. */
const HASHED_FILES = '/assets/';

/**
 * Only the app's own files run. It may connect anywhere, since the user chooses the servers.
 * `index.html` repeats this for other hosts, but only a header binds the workers as well.
 */
export const CONTENT_POLICY = [
  "default-src 'none'",
  "script-src 'self' 'wasm-unsafe-eval'",
  "worker-src 'self'",
  "style-src 'self'",
  "img-src 'self' data: blob:",
  "manifest-src 'self'",
  "connect-src 'self' https: wss: http: ws:",
  "base-uri 'none'",
  "form-action 'none'",
].join('; ');

const HEADERS = {
  // A page that could frame the wallet could trick a person into confirming a payment.
  'content-security-policy': `${CONTENT_POLICY}; frame-ancestors 'none'`,
  'x-content-type-options': 'nosniff',
  'referrer-policy': 'no-referrer',
};

/**
 * The page names its scripts relative to itself, so it works at its folder only, with the screen in the fragment.
 * The way there is relative too, since a proxy may serve the app under a prefix.
 */
const screenAt = (path: string): string => `./${'../'.repeat(path.split('/').length - 2)}#${path}`;

/** Serves the app in `folder`. A path that names no file is one of the app's own screens, and leads to it. */
export function staticApp(folder: string): Hono {
  const app = new Hono();
  if (!existsSync(join(folder, 'index.html')))
    return app.get('*', (c) => c.text('The app is not built. Run "npm run build" and restart.', 503));

  return app
    .use(async (c, next) => {
      await next();
      for (const [name, value] of Object.entries(HEADERS)) c.header(name, value);
      const immutable = c.res.ok && c.req.path.startsWith(HASHED_FILES);
      c.header('cache-control', immutable ? 'public, max-age=31536000, immutable' : 'no-cache');
    })
    .get('*', serveStatic({ root: folder }))
    .get('*', async (c, next) => {
      // A missing script must be a 404: the page in its place would be cached as that script.
      const namesFile = extname(c.req.path) !== '' || c.req.path.startsWith(HASHED_FILES);
      return namesFile ? next() : c.redirect(screenAt(new URL(c.req.url).pathname));
    });
}
