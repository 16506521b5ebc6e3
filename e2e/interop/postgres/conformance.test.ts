import { afterAll, describe } from 'vitest';
import { openPostgresStore } from '../../../src/adapters/storage/postgres.ts';
import { storeConformance } from '../../../test/store-conformance.ts';
import { startPostgres } from '../harness/postgres.ts';

const postgres = await startPostgres();
afterAll(() => postgres.close());

const urls = new Map();

describe('the PostgreSQL store', () =>
  storeConformance(async (name) => {
    if (!urls.has(name)) urls.set(name, await postgres.newDatabase());
    return openPostgresStore(urls.get(name));
  }));
