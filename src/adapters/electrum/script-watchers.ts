import type { ScriptActivity } from '../../node/ports/chain.ts';
import type { Cancel } from '../../node/ports/environment.ts';
import type { ChainView, Hold } from './chain-view.ts';
import { fingerprintOf } from './proofs.ts';

interface Watcher {
  readonly hold: Hold;
  readonly onHistory: (history: readonly ScriptActivity[]) => void;
  /** The fingerprints of the history that it last accepted. */
  told?: string;
}

/** The on-chain wallet's side of the source: whole histories, whenever they change. */
export class ScriptWatchers {
  readonly #watchers = new Set<Watcher>();

  constructor(private readonly view: ChainView) {}

  add(script: Uint8Array, onHistory: Watcher['onHistory']): Cancel {
    const watcher = { hold: this.view.hold(script), onHistory };
    this.#watchers.add(watcher);
    return () => {
      this.#watchers.delete(watcher);
      watcher.hold.release();
    };
  }

  clear(): void {
    this.#watchers.clear();
  }

  /** Tells each watcher what changed. One that fails does not hold up the others; the first failure is thrown last. */
  async update(): Promise<void> {
    const watchers = [...this.#watchers];
    const snapshot = await this.view.read(
      watchers.map(({ hold }) => hold),
      'asNotified',
    );
    const failures: unknown[] = [];
    for (const watcher of watchers) {
      if (!this.#watchers.has(watcher)) continue;
      try {
        const history = snapshot.historyOf(watcher.hold);
        const fingerprints = history.map(fingerprintOf).join();
        if (fingerprints === watcher.told) continue;
        watcher.onHistory(history.map(({ tx, place }) => (place ? { tx, block: place.block } : { tx })));
        watcher.told = fingerprints;
      } catch (error) {
        failures.push(error);
      }
    }
    if (failures.length > 0) throw failures[0];
  }
}
