import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

const SOURCES = fileURLToPath(new URL('../src', import.meta.url));
const BUILT = fileURLToPath(new URL('../dist/lib/cli/main.js', import.meta.url));

function isBuildCurrent(): boolean {
  const builtAt = statSync(BUILT, { throwIfNoEntry: false })?.mtimeMs ?? 0;
  return readdirSync(SOURCES, { recursive: true, encoding: 'utf8' })
    .filter((file) => file.endsWith('.ts') && !file.endsWith('.test.ts'))
    .every((file) => statSync(join(SOURCES, file)).mtimeMs < builtAt);
}

/** Node's arguments for the `leyden` command: the build, which starts far sooner, unless a source is newer than it. */
export const LEYDEN = isBuildCurrent() ? [BUILT] : ['--import', 'tsx', join(SOURCES, 'cli/main.ts')];
