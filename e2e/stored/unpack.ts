import { chmodSync, cpSync, mkdtempSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { gunzipSync } from 'node:zlib';
import { fromHex } from '../../src/values/bytes.ts';

export const FIXTURES = fileURLToPath(new URL('fixtures', import.meta.url));
/** Of the wallet in every fixture. */
export const PHRASE = 'legal winner thank year wave sausage worth useful legal winner thank yellow';

/**
 * A fixture in a new folder, which the caller removes. `backup` is what its backup server held, and `services`, where
 * there is one, what it had handed to an app, a payer and a browser.
 */
export function unpackFixture(name: string) {
  const folder = mkdtempSync(join(tmpdir(), 'leyden-stored-'));
  cpSync(join(FIXTURES, name), folder, { recursive: true });
  for (const file of readdirSync(folder).filter((each) => each.endsWith('.gz'))) {
    writeFileSync(join(folder, file.slice(0, -3)), gunzipSync(readFileSync(join(folder, file))));
  }
  // Git does not keep a file's mode.
  for (const file of readdirSync(join(folder, 'api_keys'))) chmodSync(join(folder, 'api_keys', file), 0o600);
  const { now, globalVersion, items, services } = JSON.parse(readFileSync(join(folder, 'world.json'), 'utf8'));
  const stored = items.map((item) => [item.key, { ...item, value: fromHex(item.value) }]);
  const file = new Uint8Array(readFileSync(join(folder, 'backup-file')));
  return { folder, now, file, services, backup: { globalVersion, items: new Map(stored) } };
}
