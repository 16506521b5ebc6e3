import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { databaseConformance } from '../../../test/database-conformance.ts';
import { newFolder } from '../../../test/new-folder.ts';
import { openDatabase } from './open.ts';

databaseConformance(async () => {
  const database = await openDatabase({ dataDir: newFolder() });
  onTestFinished(() => database.close());
  return database;
});

test('a file that is not a database is refused, and left as it is', async () => {
  const dataDir = newFolder();
  const [file, content] = [join(dataDir, 'server.sqlite'), 'Not a database. '.repeat(100)];
  writeFileSync(file, content);
  await expect(openDatabase({ dataDir })).rejects.toMatchObject({ code: 'storageDamaged' });
  expect(readFileSync(file, 'utf8')).toBe(content);
});
