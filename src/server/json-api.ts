/** What every JSON route shares: bounded and checked bodies, `{ code, message }` errors, and no use by other sites. */
import { isIP } from 'node:net';
import { type Context, type ErrorHandler, Hono } from 'hono';
import { bodyLimit } from 'hono/body-limit';
import type { ContentfulStatusCode } from 'hono/utils/http-status';
import * as v from 'valibot';
import type { Log } from '../node/ports/environment.ts';
import { type ErrorCode, LeydenError, messageOf } from '../values/errors.ts';

/** Room for the longest payment request that a wallet reads. */
const MAX_BODY_BYTES = 80 * 1024;

/** Every other code is the caller's mistake, and a 400. */
const STATUSES: Partial<Record<ErrorCode, ContentfulStatusCode>> = {
  unauthorized: 401,
  forbidden: 403,
  budgetExceeded: 403,
  notReady: 503,
  stopped: 503,
  chainUnavailable: 503,
  storageFailed: 500,
  storageDamaged: 500,
};

/** Names that no stranger's DNS can point at this machine. */
const isUnforgeable = (hostname: string): boolean =>
  hostname === 'localhost' || hostname.endsWith('.localhost') || isIP(hostname.replace(/^\[|\]$/g, '')) !== 0;

/** Browsers say where a request comes from, and pages cannot change that. Other programs say nothing, and pass. */
function comesFromAnotherSite({ req }: Context): boolean {
  const site = req.header('sec-fetch-site');
  if (site !== undefined) return site !== 'same-origin' && site !== 'none';
  const origin = req.header('origin');
  return origin !== undefined && !(URL.canParse(origin) && new URL(origin).host === new URL(req.url).host);
}

export interface JsonApiOptions {
  /** Whether only this machine can connect. If so, a request for a public name is a page that rebound its DNS. */
  readonly loopback: boolean;
  /** For what is public and changes nothing: any web page may read the replies. */
  readonly anySite?: boolean;
  readonly log: Log;
}

export const refusal = (c: Context, status: ContentfulStatusCode, code: string, message: string): Response =>
  c.json({ code, message }, status);

/** A `LeydenError` becomes the reply. Anything else is a bug, whose details go to the log only. */
export const errorReplies =
  (log: Log): ErrorHandler =>
  (error, c) => {
    if (error instanceof LeydenError) return refusal(c, STATUSES[error.code] ?? 400, error.code, error.message);
    log('error', `${c.req.method} ${c.req.path} failed: ${error.stack ?? messageOf(error)}`);
    return refusal(c, 500, 'internal', 'The server failed. Its log has the cause.');
  };

/** An app to add routes to. A `LeydenError` that a route throws becomes the reply. */
export function jsonApi({ loopback, anySite, log }: JsonApiOptions): Hono {
  return new Hono()
    .use(async (c, next) => {
      c.header('cache-control', 'no-store');
      if (loopback && !isUnforgeable(new URL(c.req.url).hostname)) {
        return refusal(c, 403, 'forbidden', 'This server answers only as localhost. Use that name, or see --host.');
      }
      if (anySite) c.header('access-control-allow-origin', '*');
      return !anySite && comesFromAnotherSite(c)
        ? refusal(c, 403, 'forbidden', 'Other web pages may not use this server.')
        : next();
    })
    .use(
      bodyLimit({
        maxSize: MAX_BODY_BYTES,
        onError: (c) => refusal(c, 413, 'invalidArgument', `The body may have at most ${MAX_BODY_BYTES} bytes.`),
      }),
    )
    .onError(errorReplies(log));
}

/**
 * The body as JSON, whatever its content type says. Throws `invalidArgument` with the sentence that `fields` gives
 * for the first field that is missing or does not fit its schema.
 */
export async function readBody<const Fields extends Record<string, readonly [v.GenericSchema, expected: string]>>(
  c: Context,
  fields: Fields,
): Promise<{ [Name in keyof Fields]: v.InferOutput<Fields[Name][0]> }> {
  const body: unknown = await c.req.json().catch(() => undefined);
  if (typeof body !== 'object' || body === null || Array.isArray(body)) {
    throw new LeydenError('invalidArgument', `The body must be a JSON object with ${Object.keys(fields).join(', ')}.`);
  }
  const values = Object.entries(fields).map(([name, [schema, expected]]) => {
    const parsed = v.safeParse(schema, Reflect.get(body, name));
    if (!parsed.success) throw new LeydenError('invalidArgument', `"${name}" must be ${expected}.`);
    return [name, parsed.output];
  });
  return Object.fromEntries(values);
}
