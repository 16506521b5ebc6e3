/** The worker that runs the node: it joins the app to the browser's adapters, and offers it to the page. */
import { expose } from 'comlink';
import { deleteDB } from 'idb';
import { PhraseVault } from '../src/adapters/browser/phrase-vault.ts';
import { acquireWriterLock } from '../src/adapters/browser/writer-lock.ts';
import { ElectrumChain } from '../src/adapters/electrum/electrum-chain.ts';
import { snapshotServer } from '../src/adapters/gossip/snapshot-server.ts';
import { fetchHttp } from '../src/adapters/http/fetch-http.ts';
import { dialTextWebSocket, dialWebSocket } from '../src/adapters/sockets/browser.ts';
import { openIndexedDbStore } from '../src/adapters/storage/indexeddb.ts';
import { systemEnvironment } from '../src/adapters/system-environment.ts';
import { NETWORKS } from '../src/bitcoin/networks.ts';
import { carryErrorCodes } from '../src/ui/state/error-transfer.ts';
import { startApp } from '../src/wallet/app/app.ts';

// Wallets are stored under these names, and a tab of an older release must still meet the same lock: never change them.
const LOCK = 'leyden-writer';
const VAULT = 'leyden-vault';
const STORE = 'leyden-regtest';

const environment = systemEnvironment((level, message) => console[level](message));

carryErrorCodes();
expose(
  startApp({
    environment,
    dial: dialWebSocket,
    fetch: (path, init) => fetch(path, init),
    snapshots: snapshotServer(`${location.origin}/gossip/snapshot`),
    dohUrl: `${location.origin}/dns-query`,
    http: fetchHttp(),
    vault: new PhraseVault(VAULT),
    acquireLock: (request) => acquireWriterLock(LOCK, request),
    openStore: () => openIndexedDbStore(STORE),
    deleteStore: () => deleteDB(STORE),
    startChain: (store, locate) =>
      new ElectrumChain({
        // The sandbox says at each attempt where its Electrum server is.
        url: location.origin,
        dial: () => locate().then(dialTextWebSocket),
        network: NETWORKS.regtest,
        store,
        environment,
      }),
  }),
);
