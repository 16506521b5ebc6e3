/** The node's events as server-sent events, to whoever is listening at the time. */
import type { NodeEvent } from '../../node/events.ts';
import type { Cancel, Clock } from '../../node/ports/environment.ts';
import { fromUtf8 } from '../../values/bytes.ts';
import { LeydenError } from '../../values/errors.ts';
import type { Grant } from '../../wallet/access/grant.ts';
import { eventJson } from './events.ts';

/** For each key, so that no key can crowd out another. */
export const MAX_STREAMS = 16;
/** A reader that is this far behind is dropped: the node never waits for one. */
export const MAX_BACKLOG_BYTES = 1024 * 1024;
/** Proxies end a connection that has been silent for about a minute. */
export const HEARTBEAT_MS = 15_000;

const HEARTBEAT = fromUtf8(':\n\n');

interface Listener {
  readonly grant: Grant;
  readonly queue: ReadableStreamDefaultController<Uint8Array>;
}

export class EventStreams {
  readonly #listeners = new Set<Listener>();
  #cancelHeartbeat: Cancel;

  /** `mayListen` is asked before every write, so that a key that was revoked or has expired hears no more. */
  constructor(
    private readonly clock: Clock,
    private readonly mayListen: (grant: Grant) => boolean,
  ) {
    this.#cancelHeartbeat = this.#scheduleHeartbeat();
  }

  /** `signal` tells of a caller that left before the reply began, whose stream nobody would ever cancel. */
  open(grant: Grant, signal?: AbortSignal): Response {
    if ([...this.#listeners].filter((other) => other.grant.id === grant.id).length >= MAX_STREAMS) {
      throw new LeydenError('notReady', `This key has ${MAX_STREAMS} event streams open. Close one first.`);
    }
    let listener: Listener;
    const body = new ReadableStream<Uint8Array>(
      {
        start: (queue) => {
          listener = { grant, queue };
          this.#listeners.add(listener);
          // Sends the headers on their way, by which the caller knows that it will miss nothing from here on.
          queue.enqueue(HEARTBEAT);
          if (signal?.aborted) this.#end(listener);
          else signal?.addEventListener('abort', () => this.#end(listener));
        },
        cancel: () => void this.#listeners.delete(listener),
      },
      { highWaterMark: MAX_BACKLOG_BYTES, size: (chunk) => chunk.length },
    );
    const headers = { 'content-type': 'text/event-stream', 'cache-control': 'no-store', 'x-accel-buffering': 'no' };
    return new Response(body, { headers });
  }

  hear(event: NodeEvent): void {
    if (this.#listeners.size > 0) this.#send(fromUtf8(`data: ${JSON.stringify(eventJson(event))}\n\n`));
  }

  /** Ends the streams of the keys that may no longer listen. */
  review(): void {
    for (const listener of this.#listeners) if (!this.mayListen(listener.grant)) this.#end(listener);
  }

  close(): void {
    this.#cancelHeartbeat();
    for (const listener of this.#listeners) this.#end(listener);
  }

  #send(chunk: Uint8Array): void {
    this.review();
    for (const listener of this.#listeners) {
      if ((listener.queue.desiredSize ?? 0) > 0) listener.queue.enqueue(chunk);
      else this.#end(listener);
    }
  }

  #end(listener: Listener): void {
    if (this.#listeners.delete(listener)) listener.queue.close();
  }

  #scheduleHeartbeat(): Cancel {
    return this.clock.after(HEARTBEAT_MS, () => {
      this.#send(HEARTBEAT);
      this.#cancelHeartbeat = this.#scheduleHeartbeat();
    });
  }
}
