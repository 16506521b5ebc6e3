import type { Cancel, Clock } from '../../node/ports/environment.ts';
import { LeydenError } from '../../values/errors.ts';
import type { TextSocket } from '../sockets/text-socket.ts';

/** Well under Fulcrum's 345, since servers also limit the size of a batch's reply. */
export const MAX_BATCH = 50;
/** Later calls wait here, where their time to answer has not started to run. */
export const MAX_CALLS_IN_FLIGHT = 2 * MAX_BATCH;
export const REPLY_TIMEOUT_MS = 30_000;
/** Twice the hex of the largest transaction that fits a block. */
const MAX_MESSAGE_LENGTH = 16_000_000;
const MAX_REASON_LENGTH = 300;
/** ElectrumX's "excessive resource usage" and "server busy", which say nothing about the request. */
const OVERLOADED: readonly unknown[] = [-101, -102];
/** JSON-RPC's own code. Fulcrum gives it when its Bitcoin node has not answered. */
const INTERNAL_ERROR = -32603;

export const unavailable = (reason: string): LeydenError => new LeydenError('chainUnavailable', reason);

/** The fields of a JSON object; none for any other value. */
export const fieldsOf = (value: unknown): Readonly<Record<string, unknown>> =>
  typeof value === 'object' && value !== null ? (value as Record<string, unknown>) : {};

/** A server's own words, made fit for one line of a log or a page. */
export const quoted = (words: unknown): string =>
  typeof words === 'string' ? words.slice(0, MAX_REASON_LENGTH).replace(/[\p{C}\s]+/gu, ' ') : 'no reason given';

const reasonOf = (error: unknown): string => quoted(fieldsOf(error).message ?? error);

/** The server answered a call with an error. */
export class Refusal extends LeydenError {
  constructor(
    method: string,
    readonly reason: string,
    /** The server itself failed, perhaps after it had done what was asked. */
    readonly isInternal = false,
  ) {
    super('chainUnavailable', `The Electrum server refused ${method}: ${reason}`);
  }
}

export interface RpcListener {
  notification(method: unknown, params: readonly unknown[]): void;
  /** Called once. Every call that was still open has been rejected with `error`. */
  closed(error: LeydenError): void;
}

interface Call {
  readonly id: number;
  readonly method: string;
  readonly params: readonly unknown[];
  readonly resolve: (result: unknown) => void;
  readonly reject: (error: LeydenError) => void;
}

/** JSON-RPC 2.0 over one socket. Calls made together leave as batches; a stall or a garbled message ends it. */
export class Rpc {
  #queue: Call[] = [];
  readonly #inFlight = new Map<unknown, { readonly call: Call; readonly cancelTimeout: Cancel }>();
  #nextId = 0;
  #flushDue = false;
  #ended?: LeydenError;

  constructor(
    private readonly socket: TextSocket,
    private readonly clock: Clock,
    private readonly listener: RpcListener,
  ) {
    socket.listen({
      message: (text) => this.#receive(text),
      closed: (reason) => this.close(unavailable(`The connection to the Electrum server ended: ${quoted(reason)}`)),
    });
  }

  /** The unchecked result. Rejects with a `Refusal`, or with whatever ended the connection. */
  call(method: string, ...params: unknown[]): Promise<unknown> {
    if (this.#ended) return Promise.reject(this.#ended);
    return new Promise((resolve, reject) => {
      this.#queue.push({ id: this.#nextId++, method, params, resolve, reject });
      this.#flushSoon();
    });
  }

  close(error: LeydenError): void {
    if (this.#ended) return;
    this.#ended = error;
    this.socket.close();
    for (const { call, cancelTimeout } of this.#inFlight.values()) {
      cancelTimeout();
      call.reject(error);
    }
    for (const call of this.#queue) call.reject(error);
    this.#inFlight.clear();
    this.#queue = [];
    this.listener.closed(error);
  }

  #flushSoon(): void {
    if (this.#flushDue) return;
    this.#flushDue = true;
    queueMicrotask(() => {
      this.#flushDue = false;
      while (this.#queue.length > 0 && this.#inFlight.size + MAX_BATCH <= MAX_CALLS_IN_FLIGHT) {
        this.#send(this.#queue.splice(0, MAX_BATCH));
      }
    });
  }

  #send(batch: readonly Call[]): void {
    for (const call of batch) {
      const stalled = () => this.close(unavailable(`The Electrum server did not answer ${call.method} in time.`));
      this.#inFlight.set(call.id, { call, cancelTimeout: this.clock.after(REPLY_TIMEOUT_MS, stalled) });
    }
    const requests = batch.map(({ id, method, params }) => ({ jsonrpc: '2.0', id, method, params }));
    this.socket.send(JSON.stringify(requests.length === 1 ? requests[0] : requests));
  }

  #receive(text: string): void {
    const payload = text.length <= MAX_MESSAGE_LENGTH ? parse(text) : undefined;
    if (typeof payload !== 'object' || payload === null) {
      this.close(unavailable('The Electrum server sent a message that is too long or is not JSON-RPC.'));
      return;
    }
    for (const message of Array.isArray(payload) ? payload : [payload]) {
      if (!this.#ended) this.#dispatch(fieldsOf(message));
    }
    this.#flushSoon();
  }

  #dispatch({ id, method, params, result, error }: Readonly<Record<string, unknown>>): void {
    const open = this.#inFlight.get(id);
    if (method !== undefined) {
      this.listener.notification(method, Array.isArray(params) ? params : []);
    } else if (open) {
      this.#inFlight.delete(id);
      open.cancelTimeout();
      if (!error) open.call.resolve(result);
      else if (!OVERLOADED.includes(fieldsOf(error).code))
        open.call.reject(new Refusal(open.call.method, reasonOf(error), fieldsOf(error).code === INTERNAL_ERROR));
      else open.call.reject(unavailable(`The Electrum server is overloaded: ${reasonOf(error)}`));
    } else if (error) {
      // It could not read a whole message, and there is no telling which calls were in it.
      this.close(unavailable(`The Electrum server refused a message: ${reasonOf(error)}`));
    }
  }
}

function parse(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}
