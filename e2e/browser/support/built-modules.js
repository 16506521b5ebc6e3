/**
 * A hook for Node.js's loader, by which a story that imports from `src` gets that module as built. Playwright would
 * otherwise compile some seven hundred files again, and take longer to load them in each of its processes.
 */
import { existsSync } from 'node:fs';

const SOURCES = new URL('../../../src/', import.meta.url).href;
const BUILT = new URL('../../../dist/lib/', import.meta.url).href;

export async function resolve(specifier, context, next) {
  const source = specifier.startsWith('.') && context.parentURL ? new URL(specifier, context.parentURL).href : '';
  const built = source.startsWith(SOURCES) && new URL(source.slice(SOURCES.length).replace(/\.ts$/, '.js'), BUILT);
  return next(built && existsSync(built) ? built.href : specifier, context);
}
