import * as v from 'valibot';
import { LspsError } from '../../lightning/liquidity/errors.ts';
import {
  isMethod,
  LSPS_FEATURE_BIT,
  LSPS_MESSAGE_TYPE,
  type Request,
  readEnvelope,
  readParams,
  writeError,
  writeRequest,
  writeResult,
} from '../../lightning/liquidity/json-rpc.ts';
import { METHODS, type Method, type Params, type Result } from '../../lightning/liquidity/methods.ts';
import { toHex } from '../../values/bytes.ts';
import { LeydenError, messageOf } from '../../values/errors.ts';
import type { NodeId } from '../../values/ids.ts';
import type { CustomMessageHandler } from '../peers/peer.ts';
import type { Environment } from '../ports/environment.ts';

/** A provider's side of each method. It refuses by throwing an `LspsError`. */
export type LspsMethods = {
  readonly [M in Method]: (client: NodeId, params: Params<M>) => Result<M> | Promise<Result<M>>;
};

const REPLY_TIMEOUT_MS = 60_000;
/** Requests that one client may have waiting for our store. */
const MAX_UNANSWERED = 16;

interface Call {
  readonly provider: NodeId;
  settle(outcome: object | Error): void;
}

/** LSPS0: JSON-RPC over a Lightning connection. Any node can `call`; one that has `methods` also answers. */
export class LspsRpc implements CustomMessageHandler {
  readonly types = [LSPS_MESSAGE_TYPE];
  readonly featureBits: readonly number[];
  readonly #calls = new Map<unknown, Call>();
  readonly #unanswered = new Map<NodeId, number>();

  /** `send` throws `peerUnreachable` without a connection. */
  constructor(
    private readonly environment: Environment,
    private readonly send: (nodeId: NodeId, type: number, payload: Uint8Array) => void,
    private readonly methods?: LspsMethods,
  ) {
    this.featureBits = methods ? [LSPS_FEATURE_BIT] : [];
  }

  /**
   * Asks a connected provider. Rejects with an `LspsError` if it refuses, with `malformed` if its answer breaks the
   * protocol, and with `peerUnreachable` if none comes, in which case it may still have acted.
   */
  async call<M extends Method>(provider: NodeId, method: M, params: Params<M>): Promise<Result<M>> {
    const id = toHex(this.environment.entropy(16));
    this.send(provider, LSPS_MESSAGE_TYPE, writeRequest(id, method, params));
    const result = await new Promise((resolve, reject) => {
      const settle = (outcome: object | Error) => {
        cancelTimeout();
        this.#calls.delete(id);
        if (outcome instanceof Error) reject(outcome);
        else resolve(outcome);
      };
      const cancelTimeout = this.environment.clock.after(REPLY_TIMEOUT_MS, () =>
        settle(new LeydenError('peerUnreachable', 'The provider did not answer in time. Try again.')),
      );
      this.#calls.set(id, { provider, settle });
    });
    const parsed = v.safeParse(METHODS[method].result, result);
    if (parsed.success) return parsed.output;
    throw new LeydenError('malformed', `The provider's answer to ${method} breaks the protocol. Choose another.`);
  }

  message(nodeId: NodeId, _type: number, payload: Uint8Array): void {
    const envelope = readEnvelope(payload);
    if (!envelope) {
      this.environment.log('debug', `${nodeId} sent an LSPS message that is neither a request nor a response.`);
      if (this.methods) this.#reply(nodeId, writeError(null, new LspsError('parseError')));
    } else if ('method' in envelope) {
      if (this.methods) void this.#answer(nodeId, envelope, this.methods);
    } else {
      const call = this.#calls.get(envelope.id);
      if (call?.provider !== nodeId) return;
      call.settle('error' in envelope ? LspsError.fromCode(envelope.error.code) : envelope.result);
    }
  }

  disconnected(nodeId: NodeId): void {
    for (const { provider, settle } of this.#calls.values()) {
      if (provider === nodeId) settle(new LeydenError('peerUnreachable', 'The provider disconnected. Try again.'));
    }
  }

  async #answer(client: NodeId, { id, method, params }: Request, methods: LspsMethods): Promise<void> {
    const run = <M extends Method>(name: M) => methods[name](client, readParams(name, params));
    const unanswered = this.#count(client, 1);
    try {
      if (unanswered > MAX_UNANSWERED) throw new LspsError('internalError');
      if (!isMethod(method)) throw new LspsError('methodNotFound');
      this.#reply(client, writeResult(id, await run(method)));
    } catch (error) {
      const level = error instanceof LeydenError ? 'debug' : 'error';
      this.environment.log(level, `Refused an LSPS request from ${client}. ${messageOf(error)}`);
      this.#reply(client, writeError(id, error instanceof LspsError ? error : new LspsError('internalError')));
    } finally {
      this.#count(client, -1);
    }
  }

  #count(client: NodeId, change: 1 | -1): number {
    const count = (this.#unanswered.get(client) ?? 0) + change;
    if (count > 0) this.#unanswered.set(client, count);
    else this.#unanswered.delete(client);
    return count;
  }

  /** bLIP 50: a reply that cannot be delivered is no different from one that the client ignores. */
  #reply(client: NodeId, payload: Uint8Array): void {
    try {
      this.send(client, LSPS_MESSAGE_TYPE, payload);
    } catch (error) {
      this.environment.log('debug', `Could not answer ${client}. ${messageOf(error)}`);
    }
  }
}
