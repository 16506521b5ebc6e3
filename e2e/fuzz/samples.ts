/** What a real wallet and a real node stored. */
import { readdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { openSqliteStore } from '../../src/adapters/storage/sqlite.ts';
import { contentsOf } from '../../src/wallet/backup/scope.ts';
import { FIXTURES, unpackFixture } from '../stored/unpack.ts';

async function rowsIn(path: string) {
  const store = await openSqliteStore(path);
  return contentsOf(store, () => true).finally(() => store.close());
}

async function load() {
  const { folder, ...fixture } = unpackFixture(readdirSync(FIXTURES)[0]);
  const [wallet, node] = await Promise.all(['wallet', 'node'].map((name) => rowsIn(join(folder, `${name}.sqlite`))));
  rmSync(folder, { recursive: true });
  return { ...fixture, wallet, node };
}

let loaded: ReturnType<typeof load> | undefined;
export const storedSamples = () => (loaded ??= load());
