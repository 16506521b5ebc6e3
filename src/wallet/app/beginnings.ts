import type { Store } from '../../node/ports/store.ts';
import { LeydenError } from '../../values/errors.ts';
import type { AppApi, RestoreOutcome, RestoreProgress, RestoreSource } from '../app-api.ts';
import { generatePhrase } from '../phrase.ts';
import type { App } from './app.ts';

/** The ways in which a wallet comes to be in this browser, and the backup file that takes it to another. */
export class Beginnings {
  constructor(private readonly app: App) {}

  create(): Promise<void> {
    return this.app.move(async () => {
      if (this.app.current.phase !== 'welcome') throw new LeydenError('notReady', 'A wallet cannot be added here now.');
      await this.#keepPhrase(generatePhrase(this.app.platform.environment.entropy), { isChecked: false });
      await this.app.open();
    });
  }

  /**
   * The phrase is kept just before the first write. Any sooner, and a wrong one could not be taken back; any later,
   * and a crash would leave a store without its phrase.
   */
  restore(phrase: string, source: RestoreSource): Promise<RestoreOutcome> {
    return this.app.move(async () => {
      if (this.app.current.phase !== 'welcome') throw new LeydenError('notReady', 'A wallet cannot be added here now.');
      let keeping: Promise<void> | undefined;
      const keep = () => (keeping ??= this.#keepPhrase(phrase, { isChecked: true }));
      try {
        const outcome = await this.#withStore((store) => this.#fill(store, phrase, source, keep));
        if (outcome.kind === 'restored') await keep();
        return outcome;
      } finally {
        if (keeping) await this.app.open();
      }
    });
  }

  takeOverFromBackup(source: RestoreSource): Promise<RestoreOutcome> {
    return this.app.move(async () => {
      if (this.app.current.phase !== 'replaced') throw new LeydenError('notReady', 'No other device has this wallet.');
      const phrase = this.app.phrase();
      const outcome = await this.#withStore((store) => this.#fill(store, phrase, source));
      if (outcome.kind === 'restored') await this.app.open();
      return outcome;
    });
  }

  exportBackup(): ReturnType<AppApi['exportBackup']> {
    return this.app.move(async () => {
      this.app.requireLock();
      const phrase = this.app.phrase();
      const { backupFileOf } = await import('./restore.ts');
      const read = (store: Store) =>
        backupFileOf({ platform: this.app.platform, choice: this.app.chosen(), phrase, store });
      return this.app.current.phase === 'open' ? read(this.app.current.running.store) : this.#withStore(read);
    });
  }

  startAfresh(): Promise<void> {
    return this.app.move(async () => {
      if (this.app.current.phase !== 'sandboxReset') throw new LeydenError('notReady', 'The sandbox was not reset.');
      this.app.requireUser();
      await this.app.platform.storageOf('sandbox').deleteStore();
      await this.app.open();
    });
  }

  async #keepPhrase(phrase: string, { isChecked }: { isChecked: boolean }): Promise<void> {
    // First, so that a phrase is never kept without the network that leads to it.
    await this.app.preferences.choose(this.app.chosen());
    await this.app.preferences.setPhraseChecked(this.app.chosen().network, isChecked);
    await this.app.storage().vault.save(phrase);
  }

  /** Only while no wallet is open. */
  async #withStore<T>(action: (store: Store) => Promise<T>): Promise<T> {
    const store = await this.app.storage().openStore();
    return action(store).finally(() => store.close());
  }

  async #fill(
    store: Store,
    phrase: string,
    source: RestoreSource,
    beforeWrite = async () => {},
  ): Promise<RestoreOutcome> {
    const { fillStore } = await import('./restore.ts');
    const before = this.app.current;
    const onProgress = (progress: RestoreProgress) => {
      if (before.phase === 'welcome' || before.phase === 'replaced') this.app.enter({ ...before, progress });
    };
    const wallet = { platform: this.app.platform, choice: this.app.chosen(), phrase, store };
    return fillStore(wallet, source, { onProgress, beforeWrite }).finally(() => this.app.enter(before));
  }
}
