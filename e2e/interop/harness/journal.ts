/** Enough for the exchange that went wrong and those before it. */
const LINES_PRINTED = 400;
/** LDK prints whole onions and signatures. */
const LINE_LENGTH = 260;
/** Far longer than any step takes on a busy machine, and shorter than the runners' own limits. */
const PATIENCE_MS = 45_000;

/** What every party of one test said, in order, to be printed if the test fails. */
export class Journal {
  readonly #start = performance.now();
  readonly #lines: string[] = [];
  #fault: unknown;

  write(who: string, text: string): void {
    const elapsed = (performance.now() - this.#start).toFixed(0).padStart(6);
    this.#lines.push(`${elapsed} ${who}: ${text.slice(0, LINE_LENGTH)}`);
  }

  /** Runs work that no caller waits for. If it throws, so does the next `until` or `check`. */
  guard(who: string, work: () => void): void {
    try {
      work();
    } catch (error) {
      this.write(who, `threw ${error}`);
      this.#fault ??= error;
    }
  }

  check(): void {
    if (this.#fault) throw this.#fault;
  }

  /** Resolves to the first truthy answer of `probe`. Rejects, naming `what`, if none comes. */
  async until<T>(what: string, probe: () => T | Promise<T>): Promise<NonNullable<Exclude<T, false>>> {
    const deadline = performance.now() + PATIENCE_MS;
    for (;;) {
      this.check();
      const answer = await probe();
      if (answer) return answer as NonNullable<Exclude<T, false>>;
      if (performance.now() > deadline) throw new Error(`Gave up waiting for ${what}.`);
      await new Promise((resolve) => setTimeout(resolve, 4));
    }
  }

  toString(): string {
    return this.#lines.slice(-LINES_PRINTED).join('\n');
  }
}
