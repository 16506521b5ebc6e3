/** The headless node: a wallet on a store, with its API, its monitoring and its listeners for peers. */

import { readFile, rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { Hono } from 'hono';
import { ElectrumChain } from '../../adapters/electrum/electrum-chain.ts';
import { snapshotServer } from '../../adapters/gossip/snapshot-server.ts';
import { fetchHttp } from '../../adapters/http/fetch-http.ts';
import { dialNode, dialTextNode } from '../../adapters/sockets/node.ts';
import { systemEnvironment } from '../../adapters/system-environment.ts';
import { towerClient } from '../../adapters/watchtower/tower-client.ts';
import { NETWORKS } from '../../bitcoin/networks.ts';
import { loadCrypto } from '../../crypto/index.ts';
import type { EventHandler } from '../../node/events.ts';
import { dohProofSource } from '../../node/names/doh.ts';
import type { Environment } from '../../node/ports/environment.ts';
import type { Store } from '../../node/ports/store.ts';
import { LeydenError, messageOf } from '../../values/errors.ts';
import { nameResolver } from '../../wallet/names/resolver.ts';
import { parseNodeUri } from '../../wallet/requests/node-uri.ts';
import { openWallet, type Wallet } from '../../wallet/wallet.ts';
import { appUrl, isLoopback, type PeerUrls } from '../addresses.ts';
import { openApi } from '../api/open-api.ts';
import { gossipRoutes } from '../gossip-routes.ts';
import { listenHttp, type Responder, type TlsIdentity } from '../http-server.ts';
import { Teardown } from '../teardown.ts';
import { prepareBackup } from './backup.ts';
import { API_URL_FILE } from './defaults.ts';
import { loadPhrase } from './identity.ts';
import type { Logger } from './logger.ts';
import { Metrics } from './metrics.ts';
import { monitoringRoutes } from './monitoring-routes.ts';
import { listenForPeers } from './peer-listeners.ts';
import type { DaemonSettings } from './settings.ts';

/** Wallets ask once an hour, and making a snapshot of mainnet holds the node up for a moment. */
const SNAPSHOT_REUSE_SECONDS = 600;

/** Less than the ten seconds after which Docker kills a process that it has asked to stop. */
const STOP_GRACE_MS = 5000;

export interface Daemon {
  /** The origin of `/api`, `/health` and `/metrics`. */
  readonly url: string;
  readonly peers: PeerUrls;
  readonly wallet: Wallet;
  /** Answers the requests that have begun, finishes the commit in progress, and frees the ports and the store. */
  close(): Promise<void>;
}

const stillStarting: Responder = () =>
  Response.json(
    { code: 'notReady', message: 'The node is starting. Try again in a moment.' },
    { status: 503, headers: { 'retry-after': '1' } },
  );

const notFound = { code: 'notFound', message: 'The routes are POST /api/ENDPOINT, GET /health and GET /metrics.' };

async function readTls({ tls }: DaemonSettings): Promise<TlsIdentity | undefined> {
  try {
    return tls && { cert: await readFile(tls.cert), key: await readFile(tls.key) };
  } catch (cause) {
    const sentence = `Could not read the files for TLS (${messageOf(cause)}). Check --tls-cert and --tls-key.`;
    throw new LeydenError('invalidArgument', sentence, { cause });
  }
}

/** Only the driver that is needed is loaded. */
async function openStore({ database, folder }: DaemonSettings): Promise<Store> {
  return database === undefined
    ? (await import('../../adapters/storage/sqlite.ts')).openSqliteStore(join(folder, 'node.sqlite'))
    : (await import('../../adapters/storage/postgres.ts')).openPostgresStore(database);
}

interface WalletParts {
  readonly store: Store;
  readonly environment: Environment;
  readonly onEvent: EventHandler;
}

async function startWallet(settings: DaemonSettings, parts: WalletParts, teardown: Teardown): Promise<Wallet> {
  const { network, electrum, doh } = settings;
  const { store, environment } = parts;
  const phrase = await loadPhrase(settings.folder, store, environment);
  await loadCrypto();
  const backup = await prepareBackup(settings, { phrase, store, environment });
  const chain = new ElectrumChain({
    url: electrum,
    network: NETWORKS[network],
    dial: dialTextNode,
    environment,
    store,
  });
  teardown.add({ close: () => chain.stop() });
  const wallet = await openWallet({
    ...parts,
    phrase,
    network,
    backup,
    chain,
    dial: dialNode,
    http: fetchHttp(),
    snapshots: settings.snapshots === undefined ? undefined : snapshotServer(settings.snapshots),
    tower: settings.tower === undefined ? undefined : towerClient(settings.tower),
    names: doh === undefined ? undefined : () => nameResolver({ network, environment, dohUrl: doh }),
    dnsProofs: doh && settings.answerDnsQueries ? dohProofSource({ url: doh, clock: environment.clock }) : undefined,
    config: settings.node,
    liquidityService: settings.provider,
    provider: settings.useProvider === undefined ? undefined : parseNodeUri(settings.useProvider),
  });
  teardown.add({ close: () => wallet.stop() });
  return wallet;
}

function warnOfRisks({ network, host, tls }: DaemonSettings, { log }: Logger): void {
  if (network === 'mainnet') log('warn', 'Leyden has not been audited. Keep in this node only what you could lose.');
  if (!isLoopback(host) && !tls) {
    log('warn', 'Other machines can reach the API, and its replies, new keys too, are not encrypted. See --tls-cert.');
  }
}

/**
 * Starts a node from its storage, without waiting for any server. Rejects with `storageLocked` if another process has
 * that, and with `connectionFailed` for a port in use, leaving nothing running. It may be killed at any moment.
 */
export async function startDaemon(settings: DaemonSettings, logger: Logger): Promise<Daemon> {
  const { folder, host, port } = settings;
  const { log } = logger;
  const environment = systemEnvironment(log);
  const teardown = new Teardown();
  try {
    const tls = await readTls(settings);
    // The lock first, so that a second process on the same data is told just that, and touches nothing.
    const store = teardown.add(await openStore(settings));
    let respond = stillStarting;
    const http = teardown.add(await listenHttp({ host, port }, (request) => respond(request), { tls }));

    // Events that were stored before a restart come at once, and have to wait for the API.
    let handleWith: (handler: EventHandler) => void = () => {};
    const handler = new Promise<EventHandler>((resolve) => {
      handleWith = resolve;
    });
    const onEvent: EventHandler = async (event) => (await handler)(event);
    const wallet = await startWallet(settings, { store, environment, onEvent }, teardown);
    const peers = await listenForPeers((socket) => wallet.node.accept(socket), { settings, tls, log, teardown });
    const api = teardown.add(
      await openApi({ wallet, store: wallet.backup.store, folder, environment, peerUrls: peers }),
    );
    const metrics = new Metrics();
    handleWith((event) => {
      api.hear(event);
      metrics.hear(event);
      logger.event(event);
    });

    const app = new Hono()
      .route('/api', api.routes)
      .route('/', monitoringRoutes(wallet, metrics, { token: settings.metricsToken, loopback: isLoopback(host), log }))
      .notFound((c) => c.json(notFound, 404));
    if (settings.serveSnapshots) {
      const forAnyone = { loopback: false, anySite: true, log };
      const reuse = { clock: environment.clock, reuseSeconds: SNAPSHOT_REUSE_SECONDS };
      app.route('/gossip', gossipRoutes(wallet.node.graph, { ...forAnyone, ...reuse }));
    }
    respond = app.fetch;
    // Again, so that it closes first: no request may reach a node that has stopped.
    teardown.add({
      async close() {
        api.windDown();
        await http.drain(STOP_GRACE_MS);
        await http.close();
      },
    });

    const url = appUrl(host, http.port, tls ? 'https' : 'http');
    const urlFile = join(folder, API_URL_FILE);
    await writeFile(urlFile, `${url}\n`, { mode: 0o600 });
    teardown.add({ close: () => rm(urlFile, { force: true }) });

    warnOfRisks(settings, logger);
    const storage = settings.database === undefined ? 'sqlite' : 'postgres';
    log('info', 'Started.', { nodeId: wallet.node.nodeId, network: wallet.network, storage, folder, url, peers });
    return { url, peers, wallet, close: () => teardown.run() };
  } catch (error) {
    // The reason that it could not start matters more than any trouble in stopping.
    await teardown.run().catch(() => {});
    throw error;
  }
}
