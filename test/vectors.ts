import { existsSync, readFileSync } from 'node:fs';
import { describe, test } from 'vitest';

const folder = new URL('../../shared/vectors/', import.meta.url);

/**
 * Declares tests over a file of public vectors: parsed if it is JSON, and as text otherwise.
 * Where the vectors are absent, the report shows one skipped test in their place.
 */
export function describeVectors(path, declareTests) {
  const file = new URL(path, folder);
  describe(`vectors ${path}`, () => {
    if (!existsSync(folder)) return test.skip('needs the public vectors in ../shared/vectors', () => {});
    const text = readFileSync(file, 'utf8');
    declareTests(path.endsWith('.json') ? JSON.parse(text) : text);
  });
}
