import { existsSync } from 'node:fs';
import { cp, mkdir, mkdtemp, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { ROOT, run } from './installing.ts';

test('installing in a clone builds nothing, and packing builds', async () => {
  const clone = await mkdtemp(join(tmpdir(), 'leyden-prepare-'));
  onTestFinished(() => rm(clone, { recursive: true }));
  const scripts = { prepare: 'node prepare.js', build: 'touch built' };
  await writeFile(
    join(clone, 'package.json'),
    JSON.stringify({ name: 'a', version: '1.0.0', type: 'module', scripts }),
  );
  await cp(join(ROOT, 'scripts/prepare.js'), join(clone, 'prepare.js'));

  for (const command of ['install', 'ci']) await run(clone, 'npm', command, '--no-audit');
  expect(existsSync(join(clone, 'built'))).toBe(false);

  await mkdir(join(clone, 'node_modules'), { recursive: true });
  expect(await run(clone, 'npm', 'pack', '--silent')).toBe('a-1.0.0.tgz\n');
  expect(existsSync(join(clone, 'built'))).toBe(true);
});
