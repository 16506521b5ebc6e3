import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';

const here = (path) => new URL(path, import.meta.url);
const manifest = JSON.parse(readFileSync(here('../../package.json'), 'utf8'));
const sourceOf = (built) => here(built.replace('./dist/lib/', '../').replace(/\.js$/, '.ts'));
const entryPoints = Object.entries(manifest.exports).map(([path, { default: built }]) => ({
  name: manifest.name + path.slice(1),
  source: sourceOf(built),
}));

/** Read from the text, since types leave nothing to see at run time. */
function exportedNames(source) {
  const text = readFileSync(source, 'utf8');
  expect(text).not.toMatch(/^export (type )?\*/m);
  const listed = [...text.matchAll(/^export (?:type )?\{([^}]*)\}/gm)].flatMap(([, list]) =>
    list.match(/\w+(?=,|\s*$)/g),
  );
  const declared = [...text.matchAll(/^export (?:async )?\w+ (\w+)/gm)].map(([, name]) => name);
  return [...listed, ...declared].sort();
}

/** The packages and built-in modules that a file reaches, at once or on demand, when it runs. */
function reached(source, seen = new Set()) {
  if (seen.has(source.href)) return [];
  seen.add(source.href);
  const code = readFileSync(source, 'utf8').replace(/^(import|export) type [{*][^;]*;/gm, '');
  const imports = code.matchAll(/(?:^(?:import|export|\}) .*\bfrom |\bimport\()'([^']+)'/gm);
  return [...imports].flatMap(([, path]) => (path.startsWith('.') ? reached(new URL(path, source), seen) : [path]));
}

const packageOf = (path) => /^(@[^/]+\/)?[^/]+/.exec(path)[0];

test('the package exports what surface.txt records: a name that is released stays', async () => {
  const lines = [];
  for (const { name, source } of entryPoints) {
    const [names, values] = [exportedNames(source), Object.keys(await import(source.href))];
    expect(names).toEqual(expect.arrayContaining(values));
    lines.push(name, ...names.map((each) => `  ${values.includes(each) ? '' : 'type '}${each}`));
  }
  await expect(`${lines.join('\n')}\n`).toMatchFileSnapshot('surface.txt');
});

test('only the entry point for Node.js reaches Node.js', () => {
  const needsNode = (path) => /^(node:|(ws|pg|libsql)$)/.test(path);
  const names = entryPoints.filter(({ source }) => reached(source).some(needsNode)).map(({ name }) => name);
  expect(names).toEqual(['leyden-wallet/node']);
});

test('whatever the library and the command import is installed with them', () => {
  const sources = [...entryPoints.map(({ source }) => source), sourceOf(`./${manifest.bin.leyden}`)];
  const seen = new Set();
  const packages = sources.flatMap((source) => reached(source, seen)).filter((path) => !path.startsWith('node:'));
  expect(packages).toContain('commander');
  expect(packages.map(packageOf).filter((name) => !(name in manifest.dependencies))).toEqual([]);
});
