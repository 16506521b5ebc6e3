const WILDCARDS = ['0.0.0.0', '[::]'];

/** Where a node listens for peers. */
export interface PeerUrls {
  readonly tcp: string;
  readonly ws: string;
}

export const isLoopback = (host: string): boolean => host === 'localhost' || host === '::1' || host.startsWith('127.');

/** A listener's URL as a client can dial it: one that listens everywhere is given the name that the client used. */
export function reachable(url: string, hostname = '127.0.0.1'): string {
  const { protocol, hostname: bound, port } = new URL(url);
  return `${protocol}//${WILDCARDS.includes(bound) ? hostname : bound}:${port}`;
}

/** Where a browser on this machine finds the app. As `localhost` if possible, which browsers treat as secure. */
export function appUrl(host: string, port: number, scheme: 'http' | 'https' = 'http'): string {
  const literal = host.includes(':') ? `[${host}]` : host;
  return `${scheme}://${['127.0.0.1', '[::1]', ...WILDCARDS].includes(literal) ? 'localhost' : literal}:${port}`;
}
