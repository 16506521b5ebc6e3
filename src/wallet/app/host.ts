import { loadCrypto } from '../../crypto/index.ts';
import { messageOf } from '../../values/errors.ts';
import type { Host } from '../app-api.ts';
import { parseHostConfig } from './host-config.ts';
import type { Platform } from './platform.ts';
import { SandboxClient } from './sandbox-client.ts';

/** Generous, so that a host that is only slow is not taken for one that proposes nothing. */
const TIMEOUT_MS = 20_000;

/** Finds out what serves the app. Never rejects. A wallet that exists opens without it. */
export async function askHost({ fetch, pageUrl }: Pick<Platform, 'fetch' | 'pageUrl'>): Promise<Host> {
  const sandbox = await new SandboxClient(fetch).info(TIMEOUT_MS).catch(() => undefined);
  if (sandbox) return { kind: 'sandbox' };

  const request: RequestInit = { cache: 'no-store', signal: AbortSignal.timeout(TIMEOUT_MS) };
  const response = await fetch('config.json', request).catch(() => undefined);
  if (!response || response.status >= 500) {
    return { kind: 'plain', problem: 'This site is not answering, so its servers are not known. Reload to ask again.' };
  }
  // Many hosts answer for a missing file with the app's own page.
  if (!response.ok || response.headers.get('content-type')?.includes('html')) return { kind: 'plain' };
  try {
    // A provider's id is checked against the curve.
    await loadCrypto();
    const { network, provider, ...servers } = parseHostConfig(await response.json(), pageUrl);
    return { kind: 'configured', network, servers, provider };
  } catch (error) {
    return { kind: 'plain', problem: `This site's config.json cannot be used. ${messageOf(error)}` };
  }
}
