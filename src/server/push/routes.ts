/** Turns a provider's LSPS5 webhook call into a Web Push notification. To be mounted at `/push`. */
import type { HttpBindings } from '@hono/node-server';
import type { Context, Hono } from 'hono';
import { cors } from 'hono/cors';
import * as v from 'valibot';
import { loadCrypto } from '../../crypto/index.ts';
import type { Environment } from '../../node/ports/environment.ts';
import { LeydenError } from '../../values/errors.ts';
import type { NodeId } from '../../values/ids.ts';
import type { Database } from '../database/database.ts';
import type { AddressGuard } from '../gateway/address-guard.ts';
import { Admission, type GatewayLimits } from '../gateway/admission.ts';
import { clientOf } from '../gateway/client-address.ts';
import { guardedPost } from '../gateway/guarded-post.ts';
import { jsonApi, readBody, refusal } from '../json-api.ts';
import { isBrowserKey } from './encryption.ts';
import { PushSender } from './sender.ts';
import { admitCall, loadKeys } from './tables.ts';
import { Tickets } from './tickets.ts';
import { Vapid } from './vapid.ts';
import { checkCall } from './webhook-call.ts';

export interface PushOptions {
  /** A `mailto:` or `https:` URL at which push services can reach the operator. */
  readonly contact?: string;
  /** Push services that are not HTTPS on port 443. They still have to pass the address guard. */
  readonly origins?: readonly string[];
}

export interface PushRoutesOptions extends PushOptions {
  readonly guard: AddressGuard;
  readonly environment: Pick<Environment, 'clock' | 'log'>;
  /** Reverse proxies in front, whose `X-Forwarded-For` is believed. */
  readonly proxies?: number;
}

/** A request counts as a connection does at the gateway. One address may be a provider with many wallets. */
export const PUSH_LIMITS: GatewayLimits = {
  connections: 500,
  connectionsPerClient: 64,
  dialsPerMinute: 600,
  bytesPerSecond: Number.POSITIVE_INFINITY,
};

/** bLIP 55 allows a webhook 1,024 characters. This leaves 104 for the server's own URL. */
const MAX_ENDPOINT_LENGTH = 550;

const base64url = (bytes: number) =>
  v.pipe(
    v.string(),
    v.regex(/^[\w-]+=*$/),
    v.transform((text): Uint8Array => Buffer.from(text, 'base64url')),
    v.length(bytes),
  );

const SUBSCRIPTION = {
  provider: [v.pipe(v.string(), v.regex(/^0[23][0-9a-f]{64}$/)), 'a node id'],
  endpoint: [v.pipe(v.string(), v.maxBytes(MAX_ENDPOINT_LENGTH)), `a URL of at most ${MAX_ENDPOINT_LENGTH} characters`],
  keys: [
    v.object({ p256dh: v.pipe(base64url(65), v.check(isBrowserKey)), auth: base64url(16) }),
    "the subscription's p256dh and auth, in base64url",
  ],
} as const;

function checkOptions({ contact, origins = [] }: PushOptions): void {
  if (contact !== undefined && !/^(mailto:|https:\/\/)\S+$/.test(contact)) {
    throw new LeydenError('invalidArgument', `Give the contact "${contact}" as a mailto: or https:// URL.`);
  }
  const wrong = origins.find((text) => !/^https?:/.test(text) || !URL.canParse(text) || new URL(text).origin !== text);
  if (wrong !== undefined) {
    throw new LeydenError('invalidArgument', `"${wrong}" is not an origin. Write it like https://push.example:8443.`);
  }
}

/** Rejects with `invalidArgument` for an option that it cannot use, and `newerVersion` for a later release's tables. */
export async function pushRoutes(database: Database, options: PushRoutesOptions): Promise<Hono> {
  checkOptions(options);
  const { guard, contact, origins = [], proxies = 0 } = options;
  const { clock, log } = options.environment;
  const [keys] = await Promise.all([loadKeys(database), loadCrypto()]);
  const vapid = new Vapid(keys.vapid, contact);
  const tickets = new Tickets(keys.tickets);
  const sender = new PushSender({ vapid, post: guardedPost(guard), clock, origins });
  const admission = new Admission(PUSH_LIMITS, clock);

  async function subscribe(c: Context): Promise<Response> {
    const { provider, endpoint, keys } = await readBody(c, SUBSCRIPTION);
    // So that the user hears of it now. The check that protects us is the one before each push.
    await guard(sender.endpointAt(endpoint).hostname);
    return c.json({ ticket: tickets.issue({ provider: provider as NodeId, endpoint, ...keys }) });
  }

  async function wake(c: Context, ticket: string): Promise<Response> {
    const subscription = tickets.open(ticket);
    if (!subscription) return refusal(c, 404, 'notFound', 'This server did not make that webhook.');
    const call = {
      body: await c.req.text(),
      timestamp: c.req.header('x-lsps5-timestamp') ?? '',
      signature: c.req.header('x-lsps5-signature') ?? '',
    };
    const { reason, signedAt } = checkCall(call, subscription.provider, clock.now());
    if (!reason) return c.json({ pushed: false });
    if (!(await admitCall(database, { ticket, reason, signedAt }, clock.now()))) {
      return refusal(c, 429, 'tooFast', 'This call is a repeat, or too soon after the last one.');
    }
    try {
      const outcome = await sender.send(subscription, reason);
      return outcome === 'sent' ? c.json({ pushed: true }) : refusal(c, 410, 'gone', 'The browser has unsubscribed.');
    } catch (error) {
      if (!(error instanceof LeydenError)) throw error;
      // The cause names the push service, which the provider has no need to know.
      log('warn', `A push failed: ${error.message}`);
      return refusal(c, 502, 'connectionFailed', 'The push service did not take the message.');
    }
  }

  // Any page may call: no cookie is ever read, and a ticket wakes only the browser that it was made for.
  return jsonApi({ loopback: false, anySite: true, log })
    .use(cors({ allowMethods: ['GET', 'POST'], allowHeaders: ['content-type'] }))
    .use(async (c, next) => {
      const incoming = (c.env as Partial<HttpBindings> | undefined)?.incoming;
      const pass = admission.admit(incoming ? clientOf(incoming, proxies) : 'unknown');
      if (typeof pass === 'string') return refusal(c, 429, 'tooFast', 'There are too many requests. Wait a minute.');
      return next().finally(() => pass.release());
    })
    .get('/key', (c) => c.json({ key: vapid.publicKey }))
    .post('/tickets', subscribe)
    .post('/wake/:ticket', (c) => wake(c, c.req.param('ticket')))
    .all('*', (c) => refusal(c, 404, 'notFound', 'The routes here are GET key, POST tickets and POST wake/TICKET.'));
}
