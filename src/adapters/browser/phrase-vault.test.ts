import 'fake-indexeddb/auto';
import { openDB } from 'idb';
import { expect, test } from 'vitest';
import { concatBytes, toUtf8 } from '../../values/bytes.ts';
import { PhraseVault } from './phrase-vault.ts';

const PHRASE = 'legal winner thank year wave sausage worth useful legal winner thank yellow';

async function savedVault(name) {
  const vault = new PhraseVault(name);
  await vault.save(PHRASE);
  const database = await openDB(name);
  const stored = await database.get('vault', 'phrase');
  return { vault, stored, replace: (sealed) => database.put('vault', { ...stored, sealed }, 'phrase') };
}

test('a new vault is empty', async () => {
  expect(await new PhraseVault('empty').read()).toBeUndefined();
});

test('the phrase is stored encrypted, under a key that cannot be exported', async () => {
  const { stored } = await savedVault('sealed');
  expect(toUtf8(stored.sealed)).not.toContain('sausage');
  await expect(crypto.subtle.exportKey('raw', stored.key)).rejects.toThrow(/not extractable/);
  expect(await new PhraseVault('sealed').read()).toBe(PHRASE);
});

test('a second phrase never replaces the first', async () => {
  const { vault } = await savedVault('twice');
  await expect(vault.save('zoo zoo')).rejects.toMatchObject({ code: 'storageFailed' });
  expect(await vault.read()).toBe(PHRASE);
});

test('a damaged phrase is an error, never an empty vault', async () => {
  const { vault, stored, replace } = await savedVault('damaged');
  await replace(stored.sealed.with(-1, stored.sealed.at(-1) ^ 1));
  await expect(vault.read()).rejects.toMatchObject({ code: 'storageDamaged' });
});

test('a later release may add an odd field, but an even field or a new protection stops this one', async () => {
  const { vault, stored, replace } = await savedVault('newer');
  await replace(concatBytes(stored.sealed, Uint8Array.of(3, 0)));
  expect(await vault.read()).toBe(PHRASE);
  for (const sealed of [concatBytes(stored.sealed, Uint8Array.of(4, 0)), stored.sealed.with(0, 1)]) {
    await replace(sealed);
    await expect(vault.read()).rejects.toMatchObject({ code: 'newerVersion' });
  }
});
