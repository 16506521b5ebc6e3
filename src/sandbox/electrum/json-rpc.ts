/** The server's half of JSON-RPC 2.0: single calls, batches, and parameters by position or by name. */
import * as v from 'valibot';
import { LeydenError, messageOf } from '../../values/errors.ts';
import { printable } from '../../values/text.ts';

/** JSON-RPC's own codes, and the one with which ElectrumX refuses a well-formed call. */
const CODES = { parse: -32700, request: -32600, method: -32601, params: -32602, internal: -32603, refused: 1 } as const;

const MAX_BATCH = 1000;
/** Once the answers to a batch are this long, its other calls are refused. */
const MAX_BATCH_ANSWER = 8 * 1024 * 1024;

export class RpcError extends Error {
  constructor(
    readonly kind: keyof typeof CODES,
    message: string,
  ) {
    super(message);
  }
}

type Params = readonly unknown[] | Readonly<Record<string, unknown>>;
export type Method = (params: Params) => unknown;
export type Methods = Readonly<Record<string, Method>>;

/** Declares a method's parameters, in their order. Extra ones are ignored, as `server.version` demands. */
export function method<const Entries extends v.ObjectEntries>(
  entries: Entries,
  run: (params: v.InferOutput<v.ObjectSchema<Entries, undefined>>) => unknown,
): Method {
  const schema = v.object(entries);
  const names = Object.keys(entries);
  return (params) => {
    const named = Array.isArray(params) ? Object.fromEntries(names.map((name, i) => [name, params[i]])) : params;
    const parsed = v.safeParse(schema, named, { abortEarly: true });
    if (parsed.success) return run(parsed.output);
    const [issue] = parsed.issues;
    throw new RpcError('params', `Bad parameter ${v.getDotPath(issue)}: ${printable(issue.message)}`);
  };
}

const request = v.object({
  id: v.optional(v.nullable(v.union([v.number(), v.pipe(v.string(), v.maxLength(200))]))),
  method: v.string(),
  params: v.nullish(
    v.custom<Params>((params) => typeof params === 'object'),
    [],
  ),
});

export type Call = (name: string, params: Params) => unknown;

function failure(id: string | number | null, error: unknown): string {
  const kind = error instanceof RpcError ? error.kind : error instanceof LeydenError ? 'refused' : 'internal';
  return JSON.stringify({ jsonrpc: '2.0', id, error: { code: CODES[kind], message: messageOf(error) } });
}

async function answerOne(payload: unknown, call: Call): Promise<string | undefined> {
  const parsed = v.safeParse(request, payload);
  if (!parsed.success) return failure(null, new RpcError('request', 'A request is an object with an id and a method.'));
  const { id, method: name, params } = parsed.output;
  try {
    const result = (await call(name, params)) ?? null;
    return id === undefined ? undefined : JSON.stringify({ jsonrpc: '2.0', id, result });
  } catch (error) {
    return id === undefined ? undefined : failure(id, error);
  }
}

function refuseForSize(): never {
  throw new RpcError('refused', 'The answer to this batch is too large. Send the remaining calls again.');
}

/** The reply to one message, or `undefined` if it holds only notifications. Never rejects. */
export async function answer(text: string, call: Call): Promise<string | undefined> {
  let payload: unknown;
  try {
    payload = JSON.parse(text);
  } catch {
    return failure(null, new RpcError('parse', 'The message is not JSON.'));
  }
  if (!Array.isArray(payload)) return answerOne(payload, call);
  if (payload.length === 0 || payload.length > MAX_BATCH) {
    return failure(null, new RpcError('request', `A batch holds from 1 to ${MAX_BATCH} calls.`));
  }
  const replies: string[] = [];
  let length = 0;
  for (const each of payload) {
    const reply = await answerOne(each, length > MAX_BATCH_ANSWER ? refuseForSize : call);
    if (reply !== undefined) replies.push(reply);
    length += reply?.length ?? 0;
  }
  return replies.length === 0 ? undefined : `[${replies.join()}]`;
}

export const notification = (name: string, params: readonly unknown[]): string =>
  JSON.stringify({ jsonrpc: '2.0', method: name, params });
