// Generates the unrolled sources, compiles assembly/ and writes the binary as a module that any bundler can load.
import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readdirSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { chachaRounds } from './chacha-rounds.ts';
import { constants } from './constants.ts';
import { fieldKernels } from './field-kernels.ts';
import { sha256Rounds } from './sha256-rounds.ts';
import { transforms } from './transforms.ts';

const require = createRequire(import.meta.url);
const ASSEMBLY = fileURLToPath(new URL('..', import.meta.url));
const OUTPUT = join(ASSEMBLY, '../src/crypto/wasm/binary.generated.ts');
const FLAGS = ['-O3', '--runtime', 'stub', '--noAssert', '--enable', 'simd', '--use', 'abort='];
const GENERATORS = { constants, field: fieldKernels, transforms, sha256: sha256Rounds, chacha20: chachaRounds };

/** Covers the generators and the flags too, since they are among the sources. */
function sourcesHash(): string {
  const hash = createHash('sha256').update(require('assemblyscript/package.json').version);
  for (const file of readdirSync(ASSEMBLY, { recursive: true, encoding: 'utf8' }).sort()) {
    if (!file.endsWith('.ts') || file.endsWith('.generated.ts')) continue;
    hash.update(`\0${file}\0`).update(readFileSync(join(ASSEMBLY, file)));
  }
  return hash.digest('hex');
}

function generate(): void {
  mkdirSync(join(ASSEMBLY, 'unrolled'), { recursive: true });
  for (const [name, source] of Object.entries(GENERATORS)) {
    writeFileSync(join(ASSEMBLY, 'unrolled', `${name}.generated.ts`), `${source()}\n`);
  }
}

/** In a process of its own: loaded here, the compiler's many megabytes would first pass through tsx. */
function compile(): Buffer {
  const outFile = join(ASSEMBLY, 'unrolled', `${process.pid}.wasm`);
  const compiler = require.resolve('assemblyscript/bin/asc.js');
  const options = { cwd: ASSEMBLY, stdio: 'inherit' } as const;
  execFileSync(process.execPath, [compiler, 'index.ts', '--outFile', outFile, ...FLAGS], options);
  const binary = readFileSync(outFile);
  rmSync(outFile);
  return binary;
}

const header = `// Built by \`npm run build:wasm\` from sources ${sourcesHash()}.\n`;
if (!existsSync(OUTPUT) || !readFileSync(OUTPUT, 'utf8').startsWith(header)) {
  generate();
  const binary = compile();
  // Renamed into place, so that a test which starts meanwhile never reads half a module.
  const draft = `${OUTPUT}.${process.pid}`;
  // Hex keeps repeated bytes repeated, so it compresses to three quarters of what base64 does.
  writeFileSync(draft, `${header}export const BINARY_HEX: string = '${binary.toString('hex')}';\n`);
  renameSync(draft, OUTPUT);
  console.log(`Built the WASM back end: ${binary.length} bytes.`);
}
