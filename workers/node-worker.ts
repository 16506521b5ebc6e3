/** The worker that runs the node: it joins the app to the browser's adapters, and offers it to the page. */

import { expose } from 'comlink';
import { vssClient } from '../src/adapters/backup/vss-client.ts';
import { openPreferences, storageOf } from '../src/adapters/browser/databases.ts';
import { acquireWriterLock } from '../src/adapters/browser/writer-lock.ts';
import { ElectrumChain } from '../src/adapters/electrum/electrum-chain.ts';
import { snapshotServer } from '../src/adapters/gossip/snapshot-server.ts';
import { fetchHttp } from '../src/adapters/http/fetch-http.ts';
import { dialTextWebSocket, dialWebSocket } from '../src/adapters/sockets/browser.ts';
import { dialThroughGateway } from '../src/adapters/sockets/gateway.ts';
import { systemEnvironment } from '../src/adapters/system-environment.ts';
import { wakeableClock } from '../src/adapters/wakeable-clock.ts';
import { towerClient } from '../src/adapters/watchtower/tower-client.ts';
import { NETWORKS } from '../src/bitcoin/networks.ts';
import { carryErrorCodes } from '../src/ui/state/error-transfer.ts';
import { answerPage } from '../src/ui/state/lifeline.ts';
import { messageOf } from '../src/values/errors.ts';
import { startApp } from '../src/wallet/app/start-app.ts';

// A tab of an older release must still meet the same lock: never change its name.
const LOCK = 'leyden-writer';

/** This script is in `assets/`, wherever the app is served. */
const pageUrl = new URL('..', location.href).href;
const system = systemEnvironment(answerPage(self, () => clock.wake()));
const clock = wakeableClock(system.clock);
const environment = { ...system, clock };
addEventListener('unhandledrejection', ({ reason }) => environment.log('error', messageOf(reason)));

carryErrorCodes();
expose(
  startApp({
    environment,
    pageUrl,
    fetch: (path, init) => fetch(new URL(path, pageUrl), init),
    http: fetchHttp(),
    dial: dialWebSocket,
    dialThrough: (gatewayUrl) => dialThroughGateway(gatewayUrl, dialWebSocket),
    dialRelay: dialTextWebSocket,
    snapshotsAt: snapshotServer,
    towerAt: towerClient,
    backupAt: (url) => (account) => vssClient({ url, clock: environment.clock, ...account }),
    acquireLock: (request) => acquireWriterLock(LOCK, request),
    openPreferences,
    storageOf,
    startChain: (store, network, servers) =>
      new ElectrumChain({
        ...(typeof servers === 'function'
          ? { url: location.origin, dial: () => servers().then(dialTextWebSocket) }
          : { url: servers, dial: dialTextWebSocket }),
        network: NETWORKS[network],
        store,
        environment,
      }),
  }),
);

// The first number or date that a process formats costs it tens of milliseconds, to load the locale's data. The page
// shares our process and that data, so we spend them while the store opens, and the page's first drawing does not.
for (const sample of [0, new Date()]) sample.toLocaleString();
