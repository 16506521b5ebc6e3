import type { Plugin, Rolldown } from 'vite';

/**
 * Divides the page, or the worker, into what it starts with, one chunk for all that it loads on demand, and
 * `assets/later/` for whatever is reached only by importing a module that `canWait`. Left alone, the bundler makes a
 * chunk of every screen, and those compress to half as much again.
 */
export function appChunks(canWait: RegExp): Plugin {
  let atStart = new Set<string>();
  let onFirstVisit = new Set<string>();
  let all = new Set<string>();
  return {
    name: 'app-chunks',
    buildEnd() {
      const entries = [...this.getModuleIds()].filter((id) => this.getModuleInfo(id)?.isEntry);
      const reached = (follows: (dynamicImport: string) => boolean) => {
        const found = new Set(entries);
        for (const id of found) {
          const { importedIds = [], dynamicallyImportedIds = [] } = this.getModuleInfo(id) ?? {};
          for (const next of [...importedIds, ...dynamicallyImportedIds.filter(follows)]) found.add(next);
        }
        return found;
      };
      atStart = reached(() => false);
      onFirstVisit = reached((id) => !canWait.test(id));
      all = reached(() => true);
    },
    outputOptions: (options): Rolldown.OutputOptions => ({
      ...options,
      comments: false,
      codeSplitting: {
        includeDependenciesRecursively: false,
        groups: [
          { name: 'start', test: (id) => atStart.has(id) },
          { name: 'on-demand', test: (id) => onFirstVisit.has(id) },
        ],
      },
      chunkFileNames: ({ moduleIds }) =>
        `assets/${moduleIds.every((id) => all.has(id) && !onFirstVisit.has(id)) ? 'later/' : ''}[name]-[hash].js`,
    }),
  };
}
