interface Closable {
  close(): void | Promise<void>;
}

/** What has been opened so far, so that a start that fails half-way and a stop undo it alike. */
export class Teardown {
  readonly #opened: Closable[] = [];
  #done: Promise<void> | undefined;

  add<T extends Closable>(opened: T): T {
    this.#opened.push(opened);
    return opened;
  }

  /** Closes everything, newest first and only once. A failure stops nothing, and the first is thrown at the end. */
  run(): Promise<void> {
    this.#done ??= (async () => {
      const failures: unknown[] = [];
      for (const opened of this.#opened.toReversed()) {
        try {
          await opened.close();
        } catch (error) {
          failures.push(error);
        }
      }
      if (failures.length > 0) throw failures[0];
    })();
    return this.#done;
  }
}
