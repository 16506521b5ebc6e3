import 'fake-indexeddb/auto';
import { openDB } from 'idb';
import { expect, onTestFinished, test, vi } from 'vitest';
import { concatBytes, toUtf8 } from '../../values/bytes.ts';
import { PhraseVault } from './phrase-vault.ts';

const PHRASE = 'legal winner thank year wave sausage worth useful legal winner thank yellow';
const NONE = { kind: 'none' };
const password = (password) => ({ kind: 'password', password });
const passkey = (fill) => ({
  kind: 'passkey',
  credentialId: Uint8Array.of(fill),
  secret: new Uint8Array(32).fill(fill),
});

async function savedVault(name) {
  const vault = new PhraseVault(name);
  await vault.save(PHRASE);
  const database = await openDB(name);
  const stored = await database.get('vault', 'phrase');
  return { vault, stored, replace: (sealed) => database.put('vault', { ...stored, sealed }, 'phrase') };
}

test('a new vault is empty', async () => {
  expect(await new PhraseVault('empty').lock()).toBeUndefined();
});

test('the phrase is stored encrypted, under a key that cannot be exported', async () => {
  const { stored } = await savedVault('sealed');
  expect(toUtf8(stored.sealed)).not.toContain('sausage');
  await expect(crypto.subtle.exportKey('raw', stored.key)).rejects.toThrow(/not extractable/);
  expect(await new PhraseVault('sealed').read(NONE)).toBe(PHRASE);
});

test('a second phrase never replaces the first', async () => {
  const { vault } = await savedVault('twice');
  await expect(vault.save('zoo zoo')).rejects.toMatchObject({ code: 'storageFailed' });
  expect(await vault.read(NONE)).toBe(PHRASE);
});

test('a damaged phrase is an error, never an empty vault', async () => {
  const { vault, stored, replace } = await savedVault('damaged');
  await replace(stored.sealed.with(-1, stored.sealed.at(-1) ^ 1));
  await expect(vault.read(NONE)).rejects.toMatchObject({ code: 'storageDamaged' });
});

test('a later release may add an odd field, but an even field or a new protection stops this one', async () => {
  const { vault, stored, replace } = await savedVault('newer');
  await replace(concatBytes(stored.sealed, Uint8Array.of(3, 0)));
  expect(await vault.read(NONE)).toBe(PHRASE);
  for (const sealed of [concatBytes(stored.sealed, Uint8Array.of(4, 0)), stored.sealed.with(0, 9)]) {
    await replace(sealed);
    await expect(vault.read(NONE)).rejects.toMatchObject({ code: 'newerVersion' });
  }
});

test('a password leaves no key on disk, and opens however its accents are spelled', async () => {
  const { vault } = await savedVault('password');
  await vault.relock(PHRASE, password('caf\u00e9 con leche'));
  expect(Object.keys(await (await openDB('password')).get('vault', 'phrase'))).toEqual(['sealed']);
  expect(await vault.lock()).toEqual({ kind: 'password' });
  for (const wrong of [NONE, passkey(1), password('cafe con leche')]) {
    await expect(vault.read(wrong)).rejects.toMatchObject({ code: 'unauthorized' });
  }
  expect(await vault.read(password('cafe\u0301 con leche'))).toBe(PHRASE);
}, 90_000);

test('only the phrase that is kept can be put under another lock', async () => {
  const { vault } = await savedVault('relock');
  for (const secret of [passkey(1), passkey(2), NONE]) {
    await expect(vault.relock('zoo zoo', secret)).rejects.toMatchObject({ code: 'invalidPhrase' });
    await vault.relock(PHRASE, secret);
    expect(await vault.read(secret)).toBe(PHRASE);
  }
});

test('a crash at any step of changing the lock leaves the phrase under the old lock or the new', async () => {
  const steps = [
    [indexedDB, 'open'],
    [IDBDatabase.prototype, 'transaction'],
    [IDBDatabase.prototype, 'close'],
    ...['get', 'put', 'add', 'delete', 'clear'].map((name) => [IDBObjectStore.prototype, name]),
    ...['generateKey', 'deriveKey', 'encrypt', 'decrypt'].map((name) => [crypto.subtle, name]),
  ];
  let stepsLeft = Number.POSITIVE_INFINITY;
  for (const [owner, name] of steps) {
    const real = owner[name];
    vi.spyOn(owner, name).mockImplementation(function (...input) {
      if (stepsLeft-- <= 0) throw new Error('crashed');
      return real.apply(this, input);
    });
  }
  onTestFinished(() => vi.restoreAllMocks());

  for (const [change, [before, after]] of [
    [NONE, passkey(1)],
    [passkey(1), passkey(2)],
    [passkey(1), NONE],
  ].entries()) {
    const survivors = new Set();
    for (let crashAt = 0, hasCrashed = true; hasCrashed; crashAt++) {
      const { vault } = await savedVault(`crash-${change}-${crashAt}`);
      await vault.relock(PHRASE, before);
      stepsLeft = crashAt;
      hasCrashed = await vault.relock(PHRASE, after).then(
        () => false,
        () => true,
      );
      stepsLeft = Number.POSITIVE_INFINITY;
      const lock = await vault.lock();
      const secret = [before, after].find(({ credentialId }) => credentialId?.[0] === lock.credentialId?.[0]);
      expect(await vault.read(secret)).toBe(PHRASE);
      if (hasCrashed) survivors.add(secret);
    }
    expect(survivors).toEqual(new Set([before, after]));
  }
});

test('a new lock that would not open never replaces the old one', async () => {
  const { vault } = await savedVault('faulty');
  const faulty = vi.spyOn(crypto.subtle, 'encrypt').mockResolvedValueOnce(new ArrayBuffer(90));
  onTestFinished(() => faulty.mockRestore());
  await expect(vault.relock(PHRASE, passkey(1))).rejects.toThrow();
  expect(await vault.read(NONE)).toBe(PHRASE);
});

test.each([
  ['no passes', [0, 1, 0, 0], 0, 4],
  ['no lanes', [0, 1, 0, 0], 3, 0],
  ['no memory', [0, 0, 0, 0], 3, 4],
])('a lock that asks for %s is damaged', async (name, memory, passes, lanes) => {
  const { vault, replace } = await savedVault(name);
  const zeros = (type, length) => [type, length, ...Array(length).fill(0)];
  const sealed = [...zeros(0, 12), ...zeros(2, 90), ...zeros(4, 16), ...zeros(6, 32)];
  await replace(Uint8Array.of(1, ...sealed, 8, 4, ...memory, 10, 1, passes, 12, 1, lanes));
  await expect(vault.read(password('any'))).rejects.toMatchObject({
    code: 'storageDamaged',
    message: expect.stringContaining('cannot be decrypted'),
  });
});

test("a later release's database is named as such", async () => {
  (await openDB('later', 2)).close();
  await expect(new PhraseVault('later').lock()).rejects.toMatchObject({ code: 'newerVersion' });
});
