/** bLIP 50's JSON-RPC 2.0: one object to a message. */
import * as v from 'valibot';
import { fromUtf8 } from '../../values/bytes.ts';
import { LspsError } from './errors.ts';
import { METHODS, type Method, type Params } from './methods.ts';

export const LSPS_MESSAGE_TYPE = 37913;
/** `option_supports_lsps`, which only a provider sets. */
export const LSPS_FEATURE_BIT = 729;

/** Ids and names are repeated in the reply, which has to fit one message too. */
const MAX_ID_LENGTH = 256;
const MAX_NAMES_REPEATED = 16;

const jsonrpc = v.literal('2.0');
const id = v.union([v.pipe(v.string(), v.maxLength(MAX_ID_LENGTH)), v.number()]);
const byName = v.custom<Record<string, unknown>>(
  (value) => typeof value === 'object' && value !== null && !Array.isArray(value),
);

const envelope = v.union([
  v.object({ jsonrpc, id, method: v.string(), params: v.optional(byName, {}) }),
  v.object({ jsonrpc, id: v.nullable(id), error: v.object({ code: v.number() }) }),
  v.object({ jsonrpc, id, result: byName }),
]);

export type Envelope = v.InferOutput<typeof envelope>;
export type Request = Extract<Envelope, { method: string }>;

const strictUtf8 = new TextDecoder('utf-8', { fatal: true, ignoreBOM: true });

/** `undefined` for anything but a request or a response. None of the protocols that we speak has notifications. */
export function readEnvelope(payload: Uint8Array): Envelope | undefined {
  try {
    return v.parse(envelope, JSON.parse(strictUtf8.decode(payload)));
  } catch {
    return undefined;
  }
}

const write = (fields: object): Uint8Array =>
  fromUtf8(
    JSON.stringify({ jsonrpc: '2.0', ...fields }, (_, value) => (typeof value === 'bigint' ? `${value}` : value)),
  );

export const writeRequest = (id: string, method: Method, params: object): Uint8Array => write({ id, method, params });

export const writeResult = (id: Request['id'], result: object): Uint8Array => write({ id, result });

export const writeError = (id: Request['id'] | null, { rpcCode, message, data }: LspsError): Uint8Array =>
  write({ id, error: { code: rpcCode, message, data } });

export const isMethod = (name: string): name is Method => Object.hasOwn(METHODS, name);

/** Throws `invalidParams`, with the details that bLIPs 50 and 51 ask for. */
export function readParams<M extends Method>(method: M, params: Request['params']): Params<M> {
  const schema = METHODS[method].params;
  const parsed = v.safeParse(schema, params);
  if (parsed.success) return parsed.output;
  const unknown = Object.keys(params).filter((name) => !Object.hasOwn(schema.entries, name));
  throw new LspsError('invalidParams', {
    unrecognized: unknown.slice(0, MAX_NAMES_REPEATED).map((name) => name.slice(0, MAX_ID_LENGTH)),
    property: v.getDotPath(parsed.issues[0])?.slice(0, MAX_ID_LENGTH),
    message: 'It is missing, unknown, or not of the right form.',
  });
}
