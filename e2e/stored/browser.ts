/** The app on the browser's own databases, with no network; and those databases as JSON. */
import 'fake-indexeddb/auto';
import { fileURLToPath } from 'node:url';
import { deleteDB, openDB } from 'idb';
import { openPreferences, storageOf } from '../../src/adapters/browser/databases.ts';
import { ElectrumChain } from '../../src/adapters/electrum/electrum-chain.ts';
import { systemEnvironment } from '../../src/adapters/system-environment.ts';
import { NETWORKS } from '../../src/bitcoin/networks.ts';
import { fromHex, toHex } from '../../src/values/bytes.ts';
import { startApp } from '../../src/wallet/app/start-app.ts';

export const PROFILES = fileURLToPath(new URL('profiles', import.meta.url));
export const PASSWORD = { kind: 'password', password: 'correct hörse battery' };
export const PASSKEY = { kind: 'passkey', credentialId: Uint8Array.of(1, 2, 3), secret: new Uint8Array(32).fill(9) };

/** A vault without a lock has a key that cannot be read back, so a recorded one is given this key. */
export const knownKey = () =>
  crypto.subtle.importKey('raw', new Uint8Array(32).fill(5), 'AES-GCM', false, ['encrypt', 'decrypt']);

export async function openPage() {
  const environment = systemEnvironment(() => {});
  const offline = () => Promise.reject(new Error('There is no network.'));
  const page = { state: undefined, close: undefined };
  const api = startApp({
    environment,
    openPreferences,
    storageOf,
    pageUrl: 'https://wallet.example/',
    fetch: async () => new Response('', { status: 404 }),
    http: async () => ({ status: 200, body: '{ "EUR": 40000 }' }),
    dial: offline,
    dialThrough: () => offline,
    snapshotsAt: () => offline,
    async acquireLock({ onHandOverRequest }) {
      let onRelease: () => void;
      page.close = () =>
        new Promise<void>((resolve) => {
          onRelease = resolve;
          onHandOverRequest();
        });
      return () => onRelease();
    },
    startChain: (store, network) =>
      new ElectrumChain({ url: [], dial: offline, network: NETWORKS[network], store, environment }),
  });
  await new Promise<void>((resolve) =>
    api.watch((state) => {
      page.state = state;
      if (state.phase !== 'starting') resolve();
    }),
  );
  return Object.assign(page, { api });
}

/** Every database with its schema, so that loading it owes nothing to the code under test. */
export async function dumpProfile(): Promise<string> {
  const databases = [];
  for (const { name, version } of await indexedDB.databases()) {
    const [database, stores] = [await openDB(name), []];
    for (const storeName of database.objectStoreNames) {
      const { store } = database.transaction(storeName);
      const indexes = [...store.indexNames].map((each) => store.index(each));
      const [keys, values] = await Promise.all([store.getAllKeys(), store.getAll()]);
      stores.push({
        name: storeName,
        keyPath: store.keyPath,
        indexes: indexes.map(({ name, keyPath, unique }) => ({ name, keyPath, unique })),
        rows: values.map((value, i) => (store.keyPath ? [value] : [value, keys[i]])),
      });
    }
    database.close();
    databases.push({ name, version, stores });
  }
  const asJson = (_, value) => {
    if (value instanceof Uint8Array) return { hex: toHex(value) };
    return value instanceof CryptoKey ? { knownKey: true } : value;
  };
  return JSON.stringify(databases, asJson);
}

/** Resolves to what erases the databases again. */
export async function loadProfile(json: string) {
  const key = await knownKey();
  const databases = JSON.parse(json, (_, value) =>
    value?.knownKey ? key : value?.hex === undefined ? value : fromHex(value.hex),
  );
  for (const { name, version, stores } of databases) {
    const upgrade = (database) => {
      for (const { name, keyPath, indexes, rows } of stores) {
        const store = database.createObjectStore(name, { keyPath });
        for (const { name, keyPath, unique } of indexes) store.createIndex(name, keyPath, { unique });
        for (const row of rows) store.add(...row);
      }
    };
    (await openDB(name, version, { upgrade })).close();
  }
  return () => Promise.all(databases.map(({ name }) => deleteDB(name)));
}
