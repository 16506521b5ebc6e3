import { chmodSync, existsSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { newFolder } from '../../../test/new-folder.ts';
import { memoryStore } from '../../adapters/storage/memory.ts';
import { systemEnvironment } from '../../adapters/system-environment.ts';
import { loadPhrase } from './identity.ts';

function home() {
  const [folder, store, logged] = [join(newFolder(), 'regtest'), memoryStore(), []];
  const environment = systemEnvironment((level, message) => logged.push(`${level}: ${message}`));
  const load = (from = store) => loadPhrase(folder, from, environment);
  return { folder, store, logged, load, seed: join(folder, 'seed') };
}

test('the first start makes a phrase that only its owner can read, and later ones use it', async () => {
  const { folder, seed, logged, load } = home();
  const phrase = await load();
  expect(phrase.split(' ')).toHaveLength(12);
  expect(readFileSync(seed, 'utf8')).toBe(`${phrase}\n`);
  expect([folder, seed].map((path) => statSync(path).mode & 0o777)).toEqual([0o700, 0o600]);
  expect(readdirSync(folder).sort()).toEqual(['seed', 'store_id']);

  chmodSync(seed, 0o644);
  expect(await load()).toBe(phrase);
  expect(logged).toEqual([expect.stringMatching(/^info: Made a new/), expect.stringMatching(/^warn: .*chmod 600/)]);
});

test('other storage is refused and left empty, until the operator gives up the old one', async () => {
  const { folder, load } = home();
  const [phrase, other] = [await load(), memoryStore()];
  await expect(load(other)).rejects.toMatchObject({ code: 'storageOutOfStep', message: /--database/ });
  expect(await other.get('daemon', 'identity')).toBeUndefined();
  rmSync(join(folder, 'store_id'));
  expect(await load(other)).toBe(phrase);
  await expect(load()).rejects.toMatchObject({ code: 'storageOutOfStep' });
});

test('a missing phrase is not replaced, and a damaged one is not quoted', async () => {
  const { seed, load } = home();
  const phrase = await load();
  rmSync(seed);
  await expect(load()).rejects.toThrow(/seed is missing/);
  expect(existsSync(seed)).toBe(false);

  writeFileSync(seed, phrase.replace(/\w+$/, 'zebrra'));
  await expect(load()).rejects.toThrow(/^\S+ does not hold a valid recovery phrase\. Compare it with your copy\.$/);
});

test('a first start that ends between its writes is finished by the next', async () => {
  const { seed, store, load } = home();
  const failing = {
    get: (...place) => store.get(...place),
    commit: () => Promise.reject(new Error('The disk is full.')),
  };
  await expect(load(failing)).rejects.toThrow('The disk is full.');
  const written = readFileSync(seed, 'utf8');
  expect(`${await load()}\n`).toBe(written);
});
