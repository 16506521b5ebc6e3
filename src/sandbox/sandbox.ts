import { join } from 'node:path';
import { Hono } from 'hono';
import { listenTcp, listenWebSocket } from '../adapters/sockets/node.ts';
import { systemEnvironment } from '../adapters/system-environment.ts';
import { loadCrypto } from '../crypto/index.ts';
import type { Log } from '../node/ports/environment.ts';
import type { Socket } from '../node/ports/sockets.ts';
import { appUrl, isLoopback, reachable } from '../server/addresses.ts';
import { backupRoutes } from '../server/backup/routes.ts';
import { openDatabase } from '../server/database/open.ts';
import { addressGuard } from '../server/gateway/address-guard.ts';
import { gossipRoutes } from '../server/gossip-routes.ts';
import { listenHttp, type Responder } from '../server/http-server.ts';
import { pushRoutes } from '../server/push/routes.ts';
import { BUILT_APP, staticApp } from '../server/static-app.ts';
import { Teardown } from '../server/teardown.ts';
import { onElectrum, startTower } from '../server/watchtower/tower.ts';
import { RegtestChain } from './chain/regtest-chain.ts';
import { openSqliteJournal } from './chain/sqlite-journal.ts';
import { startElectrumServer } from './electrum/server.ts';
import { lnurlRoutes } from './lnurl.ts';
import { sandboxNames } from './names/routes.ts';
import { SandboxNetwork } from './network.ts';
import { openNodes, openStores, type SandboxNodes } from './nodes.ts';
import { hubService, tendHub } from './provider.ts';
import { relayUpgrade } from './relay/upgrade.ts';
import { sandboxRoutes } from './routes.ts';
import { shopOffer } from './shop.ts';

export interface SandboxOptions {
  /** Of the app. 0 takes any free port, as the Electrum server and the hub always do. */
  readonly port: number;
  /** Loopback by default. */
  readonly host?: string;
  /** Made if it is missing. Delete it to start afresh. */
  readonly dataDir: string;
  /** The built app, by default the one in this package. */
  readonly appDir?: string;
  readonly log?: Log;
}

export interface Sandbox extends SandboxNodes {
  /** Of the app, and of the routes under `/sandbox`, `/gossip` and `/vss`. The Nostr relay is at `/relay`. */
  readonly url: string;
  readonly chain: RegtestChain;
  /** Stops everything, and frees the ports and the folder. */
  close(): Promise<void>;
}

const stillStarting: Responder = () =>
  Response.json(
    { code: 'notReady', message: 'The sandbox is starting. Try again in a moment.' },
    { status: 503, headers: { 'retry-after': '1' } },
  );

/**
 * Starts a private regtest network with its Electrum server, three Lightning nodes and the app, and resolves once
 * payments can flow. Rejects with `connectionFailed` for a port in use and `storageLocked` for a folder in use,
 * leaving nothing running. It may be killed at any moment, and carries on from there at the next start.
 */
export async function startSandbox(options: SandboxOptions): Promise<Sandbox> {
  const { port, host = '127.0.0.1', dataDir, appDir = BUILT_APP, log = () => {} } = options;
  const teardown = new Teardown();
  try {
    // The port and the folder first, so that a second sandbox is turned away before it has done anything.
    let respond = stillStarting;
    const http = teardown.add(
      await listenHttp({ host, port }, (request) => respond(request), { upgrade: relayUpgrade() }),
    );
    const stores = await openStores(dataDir, teardown);

    await loadCrypto();
    const chain = new RegtestChain({ journal: teardown.add(openSqliteJournal(join(dataDir, 'chain.sqlite'))) });
    const electrum = teardown.add(await startElectrumServer(chain, { host }));
    const nodes = await openNodes({
      stores,
      electrumUrl: electrum.tcp,
      hubService: hubService(http.port),
      log,
      teardown,
    });
    const network = new SandboxNetwork(chain, nodes);
    await network.setUp();
    teardown.add({ close: tendHub(network, log) });

    const toHub = (socket: Socket): void => nodes.hub.node.accept(socket);
    const hub = {
      ws: teardown.add(await listenWebSocket({ host, port: 0 }, toHub)).url,
      tcp: teardown.add(await listenTcp({ host, port: 0 }, toHub)).url,
    };
    const database = teardown.add(await openDatabase({ dataDir }));
    const tower = teardown.add(
      await startTower(database, onElectrum('regtest', reachable(electrum.tcp), systemEnvironment(log))),
    );
    const access = { loopback: isLoopback(host), log };
    const offer = shopOffer(network);
    respond = new Hono()
      .route('/', sandboxNames({ offer, clock: systemEnvironment(log).clock }).routes)
      .route('/', lnurlRoutes(network))
      .route('/sandbox', sandboxRoutes(network, { electrum, hub }, offer, access))
      .route('/gossip', gossipRoutes(nodes.hub.node.graph, { ...access, clock: Date, reuseSeconds: 0 }))
      .route('/vss', await backupRoutes(database, { environment: systemEnvironment(log) }))
      .route('/tower', tower.routes)
      .route('/push', await pushRoutes(database, { guard: addressGuard(), environment: systemEnvironment(log) }))
      .route('/', staticApp(appDir)).fetch;
    // Again, so that it closes first: no request may reach a node that has stopped.
    teardown.add(http);
    return { url: appUrl(host, http.port), chain, ...nodes, close: () => teardown.run() };
  } catch (error) {
    // The reason that it could not start matters more than any trouble in stopping.
    await teardown.run().catch(() => {});
    throw error;
  }
}
