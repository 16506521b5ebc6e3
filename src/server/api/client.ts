/** A client for the HTTP API, typed from its table. It runs wherever `fetch` does. */
import { randomBytes } from '@noble/hashes/utils.js';
import { fromHex, toHex } from '../../values/bytes.ts';
import { type ErrorCode, LeydenError, messageOf } from '../../values/errors.ts';
import type { ApiEvent } from './events.ts';
import type { Fields, JsonOf } from './fields.ts';
import { authHeader } from './signature.ts';
import type { Endpoints } from './table.ts';

export type { ApiEvent };

/** Every endpoint that answers with one JSON object. */
export type ApiEndpoint = {
  [Name in keyof Endpoints]: Endpoints[Name]['reply'] extends Fields ? Name : never;
}[keyof Endpoints];
export type ApiRequest<Name extends ApiEndpoint> = JsonOf<Endpoints[Name]['request']>;
export type ApiReply<Name extends ApiEndpoint> = JsonOf<Extract<Endpoints[Name]['reply'], Fields>>;

export interface ApiClientOptions {
  /** The node's, without `/api`: `http://localhost:1747`. */
  readonly url: string;
  /** 64 hex digits. It signs the requests, and is never sent. */
  readonly key: string;
  /** In place of the platform's, for instance to trust a certificate of your own. */
  readonly fetch?: (url: string, init: RequestInit) => Promise<Response>;
  /** In place of `Date.now`. The node accepts a signature for a minute either way. */
  readonly now?: () => number;
}

export interface ApiClient {
  /**
   * Rejects with the node's own `LeydenError`, or with `connectionFailed` if no answer came. In that case the request
   * may have been carried out all the same.
   */
  call<Name extends ApiEndpoint>(
    endpoint: Name,
    ...request: object extends ApiRequest<Name> ? [request?: ApiRequest<Name>] : [request: ApiRequest<Name>]
  ): Promise<ApiReply<Name>>;
  /** Resolves once the node is streaming. Leave the loop to stop; if it ends by itself, events may be missed. */
  events(): Promise<AsyncGenerator<ApiEvent, void>>;
}

function noAnswer(url: string, cause: unknown): LeydenError {
  // `fetch` says only that it failed, and keeps the reason in the cause.
  const inner = (cause instanceof Error && cause.cause) || cause;
  const reason = messageOf(inner) || messageOf(cause);
  const advice =
    Object(inner).code === 'ECONNREFUSED'
      ? 'Is the node running there?'
      : 'If the request arrived, it may have been carried out: check before you repeat it.';
  return new LeydenError('connectionFailed', `No answer from ${url} (${reason}). ${advice}`, { cause });
}

async function refusalIn(response: Response, url: string): Promise<LeydenError> {
  const { code, message } = Object(await response.json().catch(() => undefined));
  return typeof code === 'string' && typeof message === 'string'
    ? new LeydenError(code as ErrorCode, message)
    : new LeydenError('serverRefused', `${url} answered ${response.status}, and not as a node would. Check the URL.`);
}

async function* eventsIn(body: ReadableStream<Uint8Array>, url: string): AsyncGenerator<ApiEvent, void> {
  const [reader, decoder] = [body.getReader(), new TextDecoder()];
  const read = () => reader.read().catch((cause: unknown) => Promise.reject(noAnswer(url, cause)));
  let unfinished = '';
  try {
    for (let chunk = await read(); !chunk.done; chunk = await read()) {
      const lines = (unfinished + decoder.decode(chunk.value, { stream: true })).split('\n');
      unfinished = lines.pop() ?? '';
      for (const line of lines) if (line.startsWith('data:')) yield JSON.parse(line.slice('data:'.length));
    }
  } finally {
    await reader.cancel().catch(() => {});
  }
}

/** Throws `invalidKey` or `invalidArgument` if the key or the URL is not one. */
export function apiClient({ url, key, fetch = globalThis.fetch, now = Date.now }: ApiClientOptions): ApiClient {
  if (!/^[0-9a-f]{64}$/i.test(key)) throw new LeydenError('invalidKey', 'An API key is 64 hex digits.');
  if (!/^https?:\/\//i.test(url) || !URL.canParse(url)) {
    throw new LeydenError('invalidArgument', "The node's URL must begin with http:// or https://.");
  }

  async function post(endpoint: string, request: object): Promise<Response> {
    const body = JSON.stringify({ nonce: toHex(randomBytes(16)), ...request });
    const signature = authHeader(fromHex(key), endpoint, body, Math.floor(now() / 1000));
    const headers = { 'content-type': 'application/json', 'x-auth': signature };
    // A redirect would hand a signed request to another server.
    const init = { method: 'POST', headers, body, redirect: 'error' } as const;
    const response = await fetch(`${url.replace(/\/+$/, '')}/api/${encodeURIComponent(endpoint)}`, init).catch(
      (cause: unknown) => Promise.reject(noAnswer(url, cause)),
    );
    if (!response.ok) throw await refusalIn(response, url);
    return response;
  }

  return {
    async call(endpoint, ...[request]) {
      const response = await post(endpoint, request ?? {});
      return response.json().catch((cause: unknown) => Promise.reject(noAnswer(url, cause)));
    },
    async events() {
      const { body } = await post('SubscribeEvents', {});
      if (!body) throw noAnswer(url, 'an empty reply');
      return eventsIn(body, url);
    },
  };
}
