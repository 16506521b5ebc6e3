/** `leyden serve`: the app, what it needs to know about its network, the gateway and the backup server. */

import { Hono } from 'hono';
import { systemEnvironment } from '../adapters/system-environment.ts';
import type { NetworkName } from '../bitcoin/networks.ts';
import { loadCrypto } from '../crypto/index.ts';
import type { Log } from '../node/ports/environment.ts';
import { LeydenError } from '../values/errors.ts';
import { type HostConfig, parseHostConfig } from '../wallet/app/host-config.ts';
import { appUrl } from './addresses.ts';
import type { BackupLimits } from './backup/limits.ts';
import { backupRoutes } from './backup/routes.ts';
import type { Database } from './database/database.ts';
import { type DatabaseOptions, openDatabase } from './database/open.ts';
import { addressGuard } from './gateway/address-guard.ts';
import { Gateway, type GatewayOptions } from './gateway/gateway.ts';
import { listenHttp, type TlsIdentity } from './http-server.ts';
import { refusal } from './json-api.ts';
import { type PushOptions, pushRoutes } from './push/routes.ts';
import { BUILT_APP, staticApp } from './static-app.ts';
import type { TowerLimits } from './watchtower/limits.ts';
import { onElectrum, startTower, type Tower } from './watchtower/tower.ts';

export interface ServeOptions extends DatabaseOptions, Pick<GatewayOptions, 'peerPorts' | 'limits' | 'proxies'> {
  readonly network: NetworkName;
  /** In the order in which wallets try them. The gateway carries `tcp://` and `tls://`; wallets dial `ws(s)://`. */
  readonly electrum: readonly string[];
  /** A Rapid Gossip Sync server, up to the timestamp. This and `doh` are only passed on to wallets. */
  readonly snapshots?: string;
  /** A DNS over HTTPS server, for names. */
  readonly doh?: string;
  /** A liquidity provider to suggest to wallets, as `id@host:port` or `id@wss://host`. */
  readonly provider?: string;
  /** Private addresses and ranges at which peers and push services may be dialled. */
  readonly allowTargets?: readonly string[];
  readonly backupLimits?: BackupLimits;
  readonly towerLimits?: TowerLimits;
  readonly push?: PushOptions;
  /** 0 takes any free port. */
  readonly port: number;
  /** Loopback by default. */
  readonly host?: string;
  readonly tls?: TlsIdentity;
  /** The built app, by default the one in this package. */
  readonly appDir?: string;
  readonly log?: Log;
}

export interface AppServer {
  readonly url: string;
  readonly gateway: Pick<Gateway, 'connections'>;
  close(): Promise<void>;
}

const invalid = (sentence: string) => new LeydenError('invalidArgument', sentence);

/** What wallets are told to dial, and where the gateway's paths among those lead. */
function electrumRoutes(urls: readonly string[]): { advertised: string[]; carried: Map<string, URL> } {
  if (urls.length === 0) throw invalid('Name an Electrum server with --electrum, such as tcp://127.0.0.1:50001.');
  const carried = new Map<string, URL>();
  const advertised = urls.map((url) => {
    const address = URL.canParse(url) ? new URL(url) : undefined;
    if (address && /^wss?:\/\//.test(url)) return url;
    if (!address?.port || !['tcp:', 'tls:'].includes(address.protocol)) {
      throw invalid(`"${url}" is not an Electrum server. Give tcp://HOST:PORT, tls://HOST:PORT or a wss:// URL.`);
    }
    const path = carried.size === 0 ? '/electrum' : `/electrum/${carried.size + 1}`;
    carried.set(path, address);
    return path;
  });
  return { advertised, carried };
}

/** What `/config.json` says. It is read here as the app will read it, so that the operator is the first to see a mistake. */
function hostConfig(options: ServeOptions, electrum: string[]): HostConfig & { push: string } {
  const { network, snapshots, doh, provider } = options;
  const vague = [snapshots, doh].find((url) => url !== undefined && !/^(https?:\/)?\//.test(url));
  if (vague !== undefined) throw invalid(`Give "${vague}" as an https:// URL, or as a path that your proxy serves.`);
  const config = { network, electrum, gateway: '/', backup: '/vss', tower: '/tower', snapshots, doh, provider };
  parseHostConfig(config, 'http://localhost/');
  return { ...config, push: '/push' };
}

/**
 * Resolves once it listens, without waiting for an Electrum server.
 * Rejects with `invalidArgument` for an option that it cannot use, and with `connectionFailed` for a port in use.
 */
export async function startAppServer(options: ServeOptions): Promise<AppServer> {
  const { advertised, carried } = electrumRoutes(options.electrum);
  await loadCrypto();
  const config = hostConfig(options, advertised);
  const database = await openDatabase(options);
  let tower: Tower | undefined;
  try {
    const { network, electrum, towerLimits: limits, proxies, log } = options;
    tower = await startTower(database, { ...onElectrum(network, electrum, systemEnvironment(log)), limits, proxies });
    return await listen(options, config, carried, database, tower);
  } catch (error) {
    await tower?.close();
    await database.close();
    throw error;
  }
}

async function listen(
  options: ServeOptions,
  config: HostConfig,
  carried: Map<string, URL>,
  database: Database,
  tower: Tower,
): Promise<AppServer> {
  const { port, host = '127.0.0.1', tls, appDir = BUILT_APP, peerPorts, limits, proxies } = options;
  const environment = systemEnvironment(options.log);
  const guard = addressGuard({ allow: options.allowTargets });
  const gateway = new Gateway({
    electrum: carried,
    guard,
    peerPorts,
    limits,
    proxies,
    environment,
  });
  const uncached = { 'cache-control': 'no-store' };
  const routes = new Hono()
    .get('/config.json', (c) => c.json(config, 200, uncached))
    .get('/health', (c) => c.json({ status: 'ok', connections: gateway.connections }, 200, uncached))
    .route('/vss', await backupRoutes(database, { environment, limits: options.backupLimits, proxies }))
    .route('/push', await pushRoutes(database, { ...options.push, guard, environment, proxies }))
    .route('/tower', tower.routes)
    // Otherwise these would be taken for screens of the app.
    .all('/sandbox/*', (c) => refusal(c, 404, 'notFound', 'This is not the sandbox. Run "leyden sandbox" for that.'))
    .on('GET', ['/electrum/*', '/v1/*'], (c) => c.text('Connect with a WebSocket.\n', 426, { upgrade: 'websocket' }))
    .route('/', staticApp(appDir));

  const http = await listenHttp({ host, port }, routes.fetch, {
    tls,
    upgrade: (request, stream, head) => gateway.upgrade(request, stream, head),
  });
  return {
    url: appUrl(host, http.port, tls ? 'https' : 'http'),
    gateway,
    async close() {
      gateway.close();
      await http.close();
      await tower.close();
      await database.close();
    },
  };
}
