import { messageOf } from '../values/errors.ts';
import { EVENTS } from './event-records.ts';
import type { EventBody, EventHandler } from './events.ts';
import type { Journal } from './journal.ts';
import type { Cancel, Environment } from './ports/environment.ts';

const FIRST_RETRY_MS = 500;
const LONGEST_RETRY_MS = 30_000;

/** Stores each event with the turn that caused it, and offers it to the handler until that accepts it. */
export class EventQueue {
  #handler: EventHandler | undefined;
  #isDelivering = false;
  #retry: Cancel | undefined;
  #retryMs = FIRST_RETRY_MS;
  #stopped = false;

  private constructor(
    private readonly journal: Journal,
    private readonly environment: Environment,
    /** Stored and not accepted, oldest first. */
    private readonly pending: Map<string, EventBody>,
  ) {}

  static async load(journal: Journal, environment: Environment): Promise<EventQueue> {
    return new EventQueue(journal, environment, await journal.load(EVENTS));
  }

  /** `subject` makes the id: the same happening must give the same one, however often it is noticed. */
  emit(subject: string, event: EventBody): void {
    const id = `${event.kind}:${subject}`;
    this.journal.put(EVENTS, id, event);
    this.journal.release(() => {
      this.pending.set(id, event);
      void this.#deliver();
    });
  }

  handleWith(handler: EventHandler): Cancel {
    this.#handler = handler;
    void this.#deliver();
    return () => {
      if (this.#handler === handler) this.#handler = undefined;
    };
  }

  stop(): void {
    this.#stopped = true;
    this.#retry?.();
  }

  async #deliver(): Promise<void> {
    if (this.#isDelivering || this.#retry) return;
    this.#isDelivering = true;
    // Never from inside the call that set the handler, or between two releases.
    await undefined;
    for (const [id, event] of this.pending) {
      if (!this.#handler || this.#stopped) break;
      try {
        await this.#handler({ id, ...event });
      } catch (error) {
        this.#retryLater(id, error);
        break;
      }
      this.#retryMs = FIRST_RETRY_MS;
      this.pending.delete(id);
      this.journal.delete(EVENTS, id);
    }
    this.#isDelivering = false;
  }

  #retryLater(id: string, error: unknown): void {
    if (this.#stopped) return;
    this.environment.log('warn', `The event handler did not accept ${id}, and will get it again. ${messageOf(error)}`);
    this.#retry = this.environment.clock.after(this.#retryMs, () => {
      this.#retry = undefined;
      void this.#deliver();
    });
    this.#retryMs = Math.min(2 * this.#retryMs, LONGEST_RETRY_MS);
  }
}
