import { LeydenError, messageOf } from '../values/errors.ts';
import { type Codec, encode } from '../wire/codec.ts';
import { decodeStored } from '../wire/record.ts';
import type { Environment } from './ports/environment.ts';
import type { Replica } from './ports/replica.ts';
import { listAll, type Store, type Write } from './ports/store.ts';

/** One namespace of the store, and what its values are. */
export interface Table<T> {
  readonly namespace: string;
  readonly codec: Codec<T>;
  /** Names a value in an error: "channel", "payment". */
  readonly what: string;
}

export const readValue = <T>(table: Table<T>, key: string, bytes: Uint8Array): T =>
  decodeStored(table.codec, bytes, `${table.what} ${key}`);

/** A value to write, encoded only if no later one replaces it before the commit. */
interface Change {
  readonly table: Table<unknown>;
  readonly key: string;
  readonly value: unknown;
}

const FIRST_RETRY_MS = 250;
const LONGEST_RETRY_MS = 10_000;

const stopped = () => new LeydenError('stopped', 'The node has stopped.');

/**
 * Durable before visible. The node changes its state in synchronous turns, each of which notes here what to write and
 * what to release. All that has piled up goes into one atomic commit, and only then is anything released, in order.
 * A commit that fails is repeated until it succeeds, and nothing overtakes it.
 *
 * With a replica, what binds us to a peer waits for the copy too. Later commits and their other releases do not.
 */
export class Journal {
  #changes = new Map<string, Change>();
  #committing = new Map<string, Change>();
  #releases: (() => void)[] = [];
  readonly #consultations = new Set<Promise<void>>();
  readonly #waiting = new Set<(error: Error) => void>();
  readonly #closers: (() => void)[] = [];
  #running: Promise<void> | undefined;
  #wanted = false;
  #problem: string | undefined;
  #stopped = false;
  readonly #pauses = new Set<() => void>();

  /** `onChange` is called after each round of releases, and when `problem` changes. */
  constructor(
    readonly store: Store,
    private readonly environment: Environment,
    private readonly onChange: () => void,
    readonly replica?: Replica,
  ) {}

  /** Why the store cannot be used just now. */
  get problem(): string | undefined {
    return this.#problem;
  }

  get isStopped(): boolean {
    return this.#stopped;
  }

  /** Throws `stopped` or `storageFailed` if a caller's request could not be stored now. */
  checkWritable(): void {
    if (this.#stopped) throw stopped();
    if (this.#problem)
      throw new LeydenError('storageFailed', `Channels are paused until storage works again. ${this.#problem}`);
  }

  /** As `checkWritable`, for a request that needs a peer. Throws `backupUnreachable` while nothing can be copied. */
  checkActive(): void {
    this.checkWritable();
    const problem = this.replica?.problem;
    if (problem !== undefined) throw new LeydenError('backupUnreachable', problem);
  }

  /** Runs a caller's request as one turn, and resolves once that is stored. */
  async command<T>(turn: () => T): Promise<T> {
    this.checkWritable();
    const result = turn();
    await this.durable();
    return result;
  }

  /** `value` must never change afterwards. */
  put<T>(table: Table<T>, key: string, value: NoInfer<T> | undefined): void {
    this.#changes.set(`${table.namespace}\n${key}`, { table, key, value });
    this.wake();
  }

  delete<T>(table: Table<T>, key: string): void {
    this.put(table, key, undefined);
  }

  /** Runs `action` once all that was noted before it, and all else of the same turn, is stored. */
  release(action: () => void): void {
    this.#releases.push(action);
    this.wake();
  }

  /**
   * As `release`, but also waits until the replica has that commit, which may be never. For whatever a device that is
   * restored from the copy must know to have left. These keep their order among themselves.
   */
  releaseOnceCopied(action: () => void): void {
    const { replica } = this;
    if (!replica) this.release(action);
    else this.release(() => replica.afterCopy(() => this.#stopped || this.#guard(action)));
  }

  /** Resolves once all that has happened so far is stored. Rejects if the node stops first. */
  durable(): Promise<void> {
    if (this.#stopped) return Promise.reject(stopped());
    return new Promise((resolve, reject) => {
      this.#waiting.add(reject);
      this.release(() => {
        this.#waiting.delete(reject);
        resolve();
      });
    });
  }

  /** Adds a last turn before each commit, for work that is cheaper done once for many turns. */
  beforeCommit(closer: () => void): void {
    this.#closers.push(closer);
  }

  /** Makes sure that the last turns run soon, even if nothing was noted. */
  wake(): void {
    this.#wanted = true;
    if (!this.#stopped) this.#running ??= this.#run();
  }

  /** Every stored value of a table that does not grow with history, oldest first. For use at start. */
  async load<T>(table: Table<T>): Promise<Map<string, T>> {
    const entries = await listAll(this.store, table.namespace);
    return new Map(entries.map(({ key, value }) => [key, readValue(table, key, value)]));
  }

  /** The latest value, stored or not. */
  async read<T>(table: Table<T>, key: string): Promise<T | undefined> {
    const noted = () =>
      this.#changes.get(`${table.namespace}\n${key}`) ?? this.#committing.get(`${table.namespace}\n${key}`);
    const before = noted();
    const bytes = before ? undefined : await this.store.get(table.namespace, key);
    const change = noted() ?? before;
    return change ? (change.value as T | undefined) : bytes && readValue(table, key, bytes);
  }

  /**
   * Goes on with the present turn once a value has been read. The commit waits, so both halves are stored together or
   * not at all, and `then` sees the value as it is at that moment. A value that is damaged goes to `onDamaged`.
   */
  consult<T>(
    table: Table<T>,
    key: string,
    then: (value: T | undefined) => void,
    onDamaged: (error: unknown) => void,
  ): void {
    const id = `${table.namespace}\n${key}`;
    const known = this.#changes.get(id) ?? this.#committing.get(id);
    const reading = known ? Promise.resolve(undefined) : this.#insist(() => this.store.get(table.namespace, key));
    const consultation = reading.then((bytes) => {
      this.#consultations.delete(consultation);
      if (this.#stopped) return;
      const change = this.#changes.get(id) ?? known;
      let value: T | undefined;
      try {
        value = change ? (change.value as T | undefined) : bytes && readValue(table, key, bytes);
      } catch (error) {
        return this.#guard(() => onDamaged(error));
      }
      this.#guard(() => then(value));
    });
    this.#consultations.add(consultation);
    this.wake();
  }

  /** Finishes the commit in progress. What was noted after it is dropped whole, exactly as in a crash. */
  async stop(): Promise<void> {
    this.#stopped = true;
    for (const resume of this.#pauses) resume();
    await this.#running;
    for (const reject of this.#waiting) reject(stopped());
    this.#waiting.clear();
  }

  async #run(): Promise<void> {
    // Not from inside the turn that woke us: it has to finish first.
    await undefined;
    while (this.#wanted && !this.#stopped) {
      this.#wanted = false;
      if (this.#consultations.size > 0) {
        await Promise.all(this.#consultations);
        this.#wanted = true;
        continue;
      }
      for (const closer of this.#closers) this.#guard(closer);
      if (this.#consultations.size === 0) await this.#commit();
    }
    this.#running = undefined;
  }

  async #commit(): Promise<void> {
    const releases = this.#releases;
    this.#committing = this.#changes;
    this.#changes = new Map();
    this.#releases = [];
    const changes = [...this.#committing.values()];
    const isStored =
      changes.length === 0 ||
      (await this.#insist(async () => {
        await this.store.commit(changes.map(toWrite));
        return true;
      }));
    this.#committing = new Map();
    if (!isStored) return;
    for (const action of releases) this.#guard(action);
    if (changes.length + releases.length > 0) this.#guard(this.onChange);
  }

  /** Repeats a call to the store until it succeeds, or resolves to nothing once the node has stopped. */
  async #insist<T>(call: () => Promise<T>): Promise<T | undefined> {
    for (let delay = FIRST_RETRY_MS; !this.#stopped; delay = Math.min(2 * delay, LONGEST_RETRY_MS)) {
      try {
        const result = await call();
        this.#setProblem(undefined);
        return result;
      } catch (error) {
        this.#setProblem(messageOf(error));
        if (!this.#stopped) await this.#pause(delay);
      }
    }
    return undefined;
  }

  #pause(milliseconds: number): Promise<void> {
    return new Promise((resolve) => {
      const resume = () => {
        cancel();
        this.#pauses.delete(resume);
        resolve();
      };
      const cancel = this.environment.clock.after(milliseconds, resume);
      this.#pauses.add(resume);
    });
  }

  #setProblem(problem: string | undefined): void {
    if (problem === this.#problem) return;
    this.#problem = problem;
    if (problem) this.environment.log('warn', `Channels are paused until storage works again. ${problem}`);
    // Whatever waited for the store can go on.
    else this.wake();
    this.#guard(this.onChange);
  }

  #guard(action: () => void): void {
    try {
      action();
    } catch (error) {
      this.environment.log('error', `Internal error: ${messageOf(error)}`);
    }
  }
}

const toWrite = ({ table, key, value }: Change): Write => ({
  namespace: table.namespace,
  key,
  value: value === undefined ? undefined : encode(table.codec, value),
});
