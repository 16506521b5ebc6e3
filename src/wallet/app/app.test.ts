import 'fake-indexeddb/auto';
import { expect, onTestFinished, test, vi } from 'vitest';
import { MemoryBackupServer } from '../../../test/memory-backup-server.ts';
import { PhraseVault } from '../../adapters/browser/phrase-vault.ts';
import { ElectrumChain } from '../../adapters/electrum/electrum-chain.ts';
import { memoryStore } from '../../adapters/storage/memory.ts';
import { systemEnvironment } from '../../adapters/system-environment.ts';
import { NETWORKS } from '../../bitcoin/networks.ts';
import { encode, text } from '../../wire/codec.ts';
import { nodeId as nodeIdField } from '../../wire/fields.ts';
import { record } from '../../wire/record.ts';
import { startApp } from './start-app.ts';

const PHRASE = 'legal winner thank year wave sausage worth useful legal winner thank yellow';
const NONE = { kind: 'none' };
const PASSKEY = { kind: 'passkey', credentialId: Uint8Array.of(1), secret: new Uint8Array(32).fill(1) };
const on = (network, url = 'wss://chain.example/') => ({ network, servers: { electrum: [url] } });

/** A browser profile with no network, whose host has `files`. Each `open` is a new page, once the last has let go. */
function profile(files = {}, backup = new MemoryBackupServer()) {
  const environment = systemEnvironment(() => {});
  const [stores, fetched, chains] = [new Map(), [], []];
  const id = crypto.randomUUID();
  const vaultOf = (realm) => new PhraseVault(`${id}-${realm}`);
  const offline = () => Promise.reject(new Error('offline'));
  async function openStore(name) {
    if (!stores.has(name)) stores.set(name, memoryStore());
    const store = stores.get(name);
    const call =
      (method) =>
      (...input) =>
        store[method](...input);
    return {
      get: call('get'),
      commit: call('commit'),
      list: call('list'),
      namespaces: call('namespaces'),
      close: async () => {},
    };
  }
  let closePage = async () => {};
  onTestFinished(() => closePage());

  async function open() {
    await closePage();
    const api = startApp({
      environment,
      pageUrl: 'https://wallet.example/',
      async fetch(path) {
        fetched.push(path);
        return files[path] ? Response.json(files[path]) : new Response('', { status: 404 });
      },
      http: offline,
      dial: offline,
      dialThrough: () => offline,
      snapshotsAt: () => offline,
      backupAt: () => () => backup,
      async acquireLock({ onHandOverRequest }) {
        const { promise, resolve } = deferred();
        closePage = () => {
          onHandOverRequest();
          return promise;
        };
        return resolve;
      },
      openPreferences: () => openStore('preferences'),
      storageOf: (realm) => ({
        vault: vaultOf(realm),
        openStore: () => openStore(realm),
        deleteStore: async () => void stores.delete(realm),
      }),
      startChain(store, network, servers) {
        const url = 'wss://unused.example';
        const chain = new ElectrumChain({ url, dial: offline, network: NETWORKS[network], store, environment });
        chains.push({ servers, stop: vi.spyOn(chain, 'stop') });
        return chain;
      },
    });
    const page = { api, state: undefined };
    const started = deferred();
    api.watch((state) => {
      page.state = state;
      if (state.phase !== 'starting') started.resolve();
    });
    await started.promise;
    return page;
  }
  return { open, stores, vaultOf, fetched, chains };
}

function deferred() {
  let resolve: () => void;
  const promise = new Promise<void>((settle) => {
    resolve = settle;
  });
  return { promise, resolve };
}

test("a wallet keeps the host's servers, and starts again without asking the host", async () => {
  const browser = profile({ 'config.json': { network: 'signet', electrum: ['/electrum'] } });
  const first = await browser.open();
  expect(first.state).toEqual({ phase: 'welcome', choice: on('signet', 'wss://wallet.example/electrum') });
  await first.api.createWallet();
  const { nodeId } = first.state.wallet;

  browser.fetched.length = 0;
  const second = await browser.open();
  expect(second.state.wallet).toMatchObject({ network: 'signet', nodeId, sandbox: undefined });
  expect(browser.chains.at(-1).servers).toEqual(['wss://wallet.example/electrum']);
  await expect(second.api.mine(1)).rejects.toMatchObject({ code: 'wrongNetwork' });
  expect(browser.fetched).toEqual([]);
  await expect(first.api.chooseNetwork(on('testnet'))).rejects.toMatchObject({ code: 'stopped' });
});

test('no mainnet wallet is made before the warning is accepted, even if the host proposes mainnet', async () => {
  const browser = profile({ 'config.json': { network: 'mainnet', electrum: ['/electrum'] } });
  const page = await browser.open();
  expect(page.state).toEqual({ phase: 'mainnetWarning' });
  await expect(page.api.createWallet()).rejects.toMatchObject({ code: 'notReady' });
  await expect(page.api.restoreWallet(PHRASE)).rejects.toMatchObject({ code: 'notReady' });
  await page.api.acceptMainnetRisk();
  await page.api.createWallet();
  expect((await browser.open()).state.wallet.network).toBe('mainnet');
});

test('each network has its own phrase, and only one wallet runs', async () => {
  const browser = profile();
  const page = await browser.open();
  expect(page.state).toEqual({ phase: 'noNetwork' });
  await page.api.chooseNetwork(on('signet'));
  await page.api.restoreWallet(PHRASE);
  await page.api.chooseNetwork(on('testnet', 'wss://other.example/'));
  expect(page.state.phase).toBe('welcome');
  expect(browser.chains[0].stop).toHaveBeenCalledOnce();
  await page.api.createWallet();
  expect(await page.api.recoveryPhrase(NONE)).not.toBe(PHRASE);
  expect(await page.api.networkOptions()).toEqual({
    host: { kind: 'plain' },
    current: 'testnet',
    saved: [on('signet'), on('testnet', 'wss://other.example/')],
    wallets: ['signet', 'testnet'],
  });

  await expect(page.api.chooseNetwork(on('signet', 'nonsense'))).rejects.toMatchObject({ code: 'invalidArgument' });
  expect(page.state.wallet.network).toBe('testnet');
  await page.api.chooseNetwork(on('signet'));
  expect(await page.api.recoveryPhrase(NONE)).toBe(PHRASE);
});

test('a sandbox wallet from before there was a choice opens as it did, and is apart from regtest', async () => {
  const browser = profile({ 'config.json': { network: 'signet', electrum: ['/electrum'] } });
  await browser.vaultOf('sandbox').save(PHRASE);
  const page = await browser.open();
  expect(page.state.wallet).toMatchObject({ network: 'regtest', sandbox: { topUp: { kind: 'idle' } } });
  await page.api.chooseNetwork(on('regtest'));
  expect(page.state.phase).toBe('welcome');
});

const WITH_BACKUP = { 'config.json': { network: 'signet', electrum: ['/electrum'], backup: '/vss' } };

async function backedUp(server) {
  const browser = profile(WITH_BACKUP, server);
  const page = await browser.open();
  await page.api.createWallet();
  await vi.waitUntil(() => page.state.wallet.backup.state === 'current');
  return { browser, page, phrase: await page.api.recoveryPhrase(NONE) };
}

test('the backup server and the check of the phrase outlast a reload', async () => {
  const { browser, page, phrase } = await backedUp(new MemoryBackupServer());
  await expect(page.api.checkPhrase(PHRASE)).rejects.toMatchObject({ code: 'invalidPhrase' });
  const second = await browser.open();
  expect(second.state.wallet).toMatchObject({ isPhraseChecked: false, backup: { server: 'wallet.example' } });
  await second.api.checkPhrase(phrase.toUpperCase());
  expect((await browser.open()).state.wallet.isPhraseChecked).toBe(true);
});

test('a restore that finds nothing keeps no phrase, and silence is not "no backup"', async () => {
  const server = new MemoryBackupServer();
  const browser = profile(WITH_BACKUP, server);
  const page = await browser.open();
  expect(await page.api.restoreWallet(PHRASE)).toEqual({ kind: 'noBackup' });
  server.away = true;
  expect(await page.api.restoreWallet(PHRASE)).toMatchObject({ kind: 'failed' });
  const file = { kind: 'file', content: Uint8Array.of(1, 2, 3) };
  await expect(page.api.restoreWallet(PHRASE, file)).rejects.toMatchObject({ code: 'malformed' });
  expect([page.state.phase, page.state.progress, await browser.vaultOf('signet').lock()]).toEqual([
    'welcome',
    undefined,
    undefined,
  ]);
});

test('going on without a server that is away leaves its backup for later', async () => {
  const server = new MemoryBackupServer();
  const { phrase } = await backedUp(server);
  const before = server.snapshot();
  const page = await profile(WITH_BACKUP, server).open();
  server.away = true;
  await page.api.restoreWallet(phrase, { kind: 'phraseAlone' });
  await vi.waitUntil(() => page.state.wallet.backup.state === 'unreachable');
  server.away = false;
  await vi.waitUntil(() => page.state.phase === 'replaced', { timeout: 20_000 });
  expect(server.snapshot()).toEqual(before);
  expect(await page.api.takeOverFromBackup()).toEqual({ kind: 'restored' });
  await vi.waitUntil(() => page.state.wallet?.backup.state === 'current');
});

test('a restore whose write fails can be finished', async () => {
  const server = new MemoryBackupServer();
  const first = await backedUp(server);
  const browser = profile(WITH_BACKUP, server);
  const store = memoryStore();
  vi.spyOn(store, 'commit').mockRejectedValueOnce(new Error('The disk is full.'));
  browser.stores.set('signet', store);
  const page = await browser.open();
  expect(await page.api.restoreWallet(first.phrase)).toMatchObject({ kind: 'failed' });
  await vi.waitUntil(() => page.state.phase === 'replaced');
  await page.api.takeOverFromBackup();
  await vi.waitUntil(() => page.state.wallet?.backup.state === 'current');
  expect(page.state.wallet.nodeId).toBe(first.page.state.wallet.nodeId);
});

async function withPasskey() {
  const browser = profile({ 'config.json': { network: 'signet', electrum: ['wss://chain.example/'] } });
  const page = await browser.open();
  await page.api.createWallet();
  const phrase = await page.api.recoveryPhrase(NONE);
  await expect(page.api.changeLock(NONE, PASSKEY)).rejects.toMatchObject({ code: 'notReady' });
  await page.api.checkPhrase(phrase);
  await expect(page.api.changeLock(NONE, { kind: 'password', password: 'short' })).rejects.toThrow(/at least 8/);
  await page.api.changeLock(NONE, PASSKEY);
  return { browser, page, phrase };
}

test('a locked wallet runs on, and tells and allows the page nothing', async () => {
  const { browser, page, phrase } = await withPasskey();
  const { api } = page;
  await expect(api.recoveryPhrase(NONE)).rejects.toMatchObject({ code: 'unauthorized' });
  await expect(api.changeLock(NONE, NONE)).rejects.toMatchObject({ code: 'unauthorized' });
  await api.lock();
  const lock = { kind: 'passkey', credentialId: PASSKEY.credentialId };
  expect(page.state).toEqual({ phase: 'locked', lock, isRunning: true, hasPaymentInFlight: false });
  expect(browser.chains.at(-1).stop).not.toHaveBeenCalled();
  for (const refused of [
    () => api.activity(),
    () => api.exportBackup(),
    () => api.checkPhrase(phrase),
    () => api.deleteWallet({ secret: PASSKEY, phrase }),
    () => api.unlock({ ...PASSKEY, secret: new Uint8Array(32) }),
  ]) {
    await expect(refused()).rejects.toMatchObject({ code: 'unauthorized' });
  }
  await api.unlock(PASSKEY);
  expect([page.state.phase, browser.chains.length]).toEqual(['open', 1]);
});

test('after a restart nothing runs until the secret or the phrase is given, and the servers stay', async () => {
  const { browser, phrase } = await withPasskey();
  const page = await browser.open();
  expect(page.state).toMatchObject({ phase: 'locked', isRunning: false });
  await page.api.chooseNetwork(on('testnet'));
  await expect(page.api.chooseNetwork(on('signet', 'wss://other.example/'))).rejects.toThrow(/locked/);
  await page.api.chooseNetwork(on('signet'));
  await expect(page.api.unlockWithPhrase(PHRASE)).rejects.toMatchObject({ code: 'invalidPhrase' });
  expect([page.state.phase, browser.chains.length]).toEqual(['locked', 1]);
  await page.api.unlockWithPhrase(phrase.toUpperCase());
  expect(page.state.wallet.lock).toEqual(NONE);
  expect((await browser.open()).state.phase).toBe('open');
});

test('a wallet that cannot know it is empty is deleted only with its secret and its phrase', async () => {
  const { browser, page, phrase } = await withPasskey();
  await expect(page.api.deleteWallet({ secret: NONE, phrase })).rejects.toMatchObject({ code: 'unauthorized' });
  for (const wrong of [undefined, PHRASE]) {
    await expect(page.api.deleteWallet({ secret: PASSKEY, phrase: wrong })).rejects.toThrow(/may hold money/);
  }
  await page.api.deleteWallet({ secret: PASSKEY, phrase });
  expect([page.state.phase, browser.stores.has('signet')]).toEqual(['welcome', false]);
  await page.api.createWallet();
  expect(page.state.wallet).toMatchObject({ lock: NONE, isPhraseChecked: false });
});

test('contacts and the provider come back from a backup, also those that an earlier release kept apart', async () => {
  const server = new MemoryBackupServer();
  const { browser, phrase } = await backedUp(server);
  const provider = {
    nodeId: '0279be667ef9dcbbac55a06295ce870b07029bfcdb2dce28d959f2815b16f81798',
    url: 'wss://p.example',
  };
  const [ana, ben] = ['Ana', 'Ben'].map((name) => ({ name, request: `${name.toLowerCase()}@example.com` }));
  await browser.stores.get('signet').commit([
    { namespace: 'app/contacts', key: 'ana', value: encode(record({ name: [0, text], request: [2, text] }), ana) },
    {
      namespace: 'app/liquidity',
      key: 'provider',
      value: encode(record({ nodeId: [0, nodeIdField], url: [2, text] }), provider),
    },
  ]);
  const page = await browser.open();
  await page.api.saveContact(ben);
  const { content } = await page.api.exportBackup();
  await vi.waitUntil(() => page.state.wallet.backup.state === 'current');
  await page.api.chooseNetwork(on('testnet'));

  for (const source of [{ kind: 'server' }, { kind: 'file', content }]) {
    const restored = await profile(WITH_BACKUP, source.kind === 'server' ? server : undefined).open();
    await restored.api.restoreWallet(phrase, source);
    expect([await restored.api.contacts(), restored.state.wallet.provider]).toEqual([[ana, ben], provider]);
  }
});
