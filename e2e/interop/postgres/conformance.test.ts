import { afterAll, describe } from 'vitest';
import { openPostgresStore } from '../../../src/adapters/storage/postgres.ts';
import { toHex } from '../../../src/values/bytes.ts';
import { storeConformance } from '../../../test/store-conformance.ts';
import { storeDamage } from '../../../test/store-damage.ts';
import { query, startPostgres } from '../harness/postgres.ts';

const postgres = await startPostgres();
afterAll(() => postgres.close());

const urls = new Map();

describe('the PostgreSQL store', () =>
  storeConformance(async (name) => {
    if (!urls.has(name)) urls.set(name, await postgres.newDatabase());
    return openPostgresStore(urls.get(name));
  }));

const FIRST_VERSION = `
  ALTER TABLE leyden_entries DROP COLUMN checksum;
  DROP FUNCTION leyden_commit;
  CREATE FUNCTION leyden_commit(text, text, bytea[], bytea[], text[], text[], bytea[]) RETURNS boolean RETURN false;
  UPDATE leyden_store SET version = 1`;

describe('the PostgreSQL store, on a bad disk', () =>
  storeDamage(async () => {
    const url = await postgres.newDatabase();
    return {
      open: () => openPostgresStore(url),
      alter(old, { key, value }) {
        const change = key ? `key = '"${key}"'` : `value = decode('${toHex(value)}', 'hex')`;
        return query(url, `UPDATE leyden_entries SET ${change} WHERE key = '"${old}"'`);
      },
      age: () => query(url, FIRST_VERSION),
    };
  }));
