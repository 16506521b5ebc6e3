import { LeydenError } from '../../values/errors.ts';
import { quoted } from '../../values/text.ts';
import type { Servers } from '../app-api.ts';

const MAX_ELECTRUM_SERVERS = 8;
const MAX_URL_LENGTH = 500;
/** The only hosts that a secure page may reach without TLS. */
const LOOPBACK = /^(localhost|.+\.localhost|127(\.\d+){3}|\[::1\])$/;

const KINDS = {
  electrum: { name: 'Electrum server', scheme: 'ws', example: 'wss://example.com/electrum', takesQuery: true },
  gateway: { name: 'gateway', scheme: 'ws', example: 'wss://example.com', takesQuery: false },
  snapshots: { name: 'gossip server', scheme: 'http', example: 'https://example.com/snapshot', takesQuery: false },
  doh: { name: 'DNS server', scheme: 'http', example: 'https://example.com/dns-query', takesQuery: true },
  backup: { name: 'backup server', scheme: 'http', example: 'https://example.com/vss', takesQuery: false },
  tower: { name: 'watchtower', scheme: 'http', example: 'https://example.com/tower', takesQuery: false },
} as const;

/**
 * Checks servers as a person typed them, and leaves out the blank ones. `pageUrl` is where the app is served.
 * Throws `invalidArgument` for any that this browser could never reach.
 */
export function readServers(typed: Servers, pageUrl: string): Servers {
  const read = (kind: keyof Servers, text = '') => (text.trim() ? readUrl(kind, text.trim(), pageUrl) : undefined);
  const electrum = [...new Set(typed.electrum.flatMap((text) => read('electrum', text) ?? []))];
  if (electrum.length === 0 || electrum.length > MAX_ELECTRUM_SERVERS) {
    throw new LeydenError(
      'invalidArgument',
      `The wallet follows the chain through an Electrum server. Give at least one, and at most ${MAX_ELECTRUM_SERVERS}.`,
    );
  }
  return {
    electrum,
    gateway: read('gateway', typed.gateway),
    snapshots: read('snapshots', typed.snapshots),
    doh: read('doh', typed.doh),
    backup: read('backup', typed.backup),
    tower: read('tower', typed.tower),
  };
}

function readUrl(kind: keyof Servers, text: string, pageUrl: string): string {
  const { name, scheme, example, takesQuery } = KINDS[kind];
  const refusal = (why: string) => new LeydenError('invalidArgument', `The ${name} ${why}`);
  const url = URL.canParse(text) ? new URL(text) : undefined;
  if (url?.username || url?.password) throw refusal('has a user name or password in its URL. Leave them out.');
  if (!url || (url.protocol !== `${scheme}:` && url.protocol !== `${scheme}s:`)) {
    throw refusal(`${quoted(text)} is not one that a browser can reach. Give a URL like ${example}.`);
  }
  if (url.href.length > MAX_URL_LENGTH) throw refusal(`has a URL of over ${MAX_URL_LENGTH} characters. Shorten it.`);
  if ((takesQuery ? /#/ : /[?#]/).test(url.href))
    throw refusal(`has more than a host and a path. Write it like ${example}.`);
  if (url.protocol === `${scheme}:` && pageUrl.startsWith('https:') && !LOOPBACK.test(url.hostname)) {
    throw refusal(`${quoted(text)} is not encrypted, so the browser would block it. Use ${scheme}s://.`);
  }
  return url.href;
}

const spelled = (servers: Servers): string => JSON.stringify(servers, Object.keys(servers).sort());

export const areSameServers = (one: Servers, other: Servers): boolean => spelled(one) === spelled(other);
