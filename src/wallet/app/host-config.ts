import * as v from 'valibot';
import type { NetworkName } from '../../bitcoin/networks.ts';
import { LeydenError, messageOf } from '../../values/errors.ts';
import type { Servers } from '../app-api.ts';
import { parseNodeUri } from '../requests/node-uri.ts';
import { readServers } from './servers.ts';

/** `config.json`, beside the app: the network and servers that its host proposes. URLs may be relative to the page. */
export interface HostConfig extends Servers {
  readonly network: NetworkName;
  /** A liquidity provider, as `id@address`. It is only shown: choosing it is for the user. */
  readonly provider?: string;
}

const hostConfig = v.object({
  network: v.picklist(['mainnet', 'testnet', 'signet', 'regtest']),
  electrum: v.array(v.string()),
  gateway: v.optional(v.string()),
  snapshots: v.optional(v.string()),
  doh: v.optional(v.string()),
  backup: v.optional(v.string()),
  tower: v.optional(v.string()),
  provider: v.optional(v.string()),
});

/** Makes every URL absolute, and a WebSocket's where one is needed. Throws `invalidArgument`. */
export function parseHostConfig(json: unknown, pageUrl: string): HostConfig {
  const parsed = v.safeParse(hostConfig, json);
  if (!parsed.success) {
    const field = v.getDotPath(parsed.issues[0]) ?? 'network';
    throw new LeydenError('invalidArgument', `Its field "${field}" is missing or wrong.`);
  }
  const { network, electrum, gateway, snapshots, doh, backup, tower, provider } = parsed.output;
  const absolute = (url: string) => (URL.canParse(url, pageUrl) ? new URL(url, pageUrl).href : url);
  const webSocket = (url: string) => absolute(url).replace(/^http/, 'ws');
  const servers = {
    electrum: electrum.map(webSocket),
    gateway: gateway && webSocket(gateway),
    snapshots: snapshots && absolute(snapshots),
    doh: doh && absolute(doh),
    backup: backup && absolute(backup),
    tower: tower && absolute(tower),
  };
  return { network, ...readServers(servers, pageUrl), provider: provider && readProvider(provider) };
}

function readProvider(text: string): string {
  try {
    const { nodeId, url } = parseNodeUri(text);
    return `${nodeId}@${url}`;
  } catch (cause) {
    throw new LeydenError('invalidArgument', `The provider cannot be used. ${messageOf(cause)}`, { cause });
  }
}
