import { createHash } from 'node:crypto';
import { mkdtemp, readdir, readFile, rm, stat, symlink } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { commitCopy, ROOT, run } from './installing.ts';

/** The SHA-256 of each file that a fresh copy of the sources builds in `clone`, with `settings` in the environment. */
async function builtIn(clone: string, settings: string[]): Promise<Record<string, string>> {
  await commitCopy(clone);
  await symlink(join(ROOT, 'node_modules'), join(clone, 'node_modules'));
  await run(clone, 'env', ...settings, 'npm', 'run', 'build');
  const hashes = {};
  for (const name of await readdir(join(clone, 'dist'), { recursive: true })) {
    const file = join(clone, 'dist', name);
    if ((await stat(file)).isFile())
      hashes[name] = createHash('sha256')
        .update(await readFile(file))
        .digest('hex');
  }
  return hashes;
}

test('two builds, in different folders, time zones and locales, are the same to the byte', async () => {
  const folder = await mkdtemp(join(tmpdir(), 'leyden-builds-'));
  onTestFinished(() => rm(folder, { recursive: true }));
  const first = await builtIn(join(folder, 'a'), ['TZ=UTC', 'LC_ALL=C']);
  const second = await builtIn(join(folder, 'some/other place'), ['TZ=Asia/Tokyo', 'LC_ALL=sv_SE.UTF-8']);
  expect(Object.keys(first)).toEqual(
    expect.arrayContaining(['app/index.html', 'app/service-worker.js', 'lib/crypto/wasm/binary.generated.js']),
  );
  expect(second).toEqual(first);
}, 600_000);
