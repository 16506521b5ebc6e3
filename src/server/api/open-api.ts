/** `POST /{Endpoint}`: bounds the body, checks the signature, then the permission, then the fields, and runs the row. */
import { type Context, Hono } from 'hono';
import type { NodeEvent } from '../../node/events.ts';
import type { Environment } from '../../node/ports/environment.ts';
import type { Store } from '../../node/ports/store.ts';
import { LeydenError } from '../../values/errors.ts';
import { quoted } from '../../values/text.ts';
import { hasExpired } from '../../wallet/access/grant.ts';
import { Spending } from '../../wallet/access/spending.ts';
import type { Wallet } from '../../wallet/api.ts';
import type { PeerUrls } from '../addresses.ts';
import { errorReplies, refusal } from '../json-api.ts';
import { EventStreams } from './event-streams.ts';
import { type Fields, readFields, type ValuesOf, writeFields } from './fields.ts';
import { Authenticator } from './keys/authenticator.ts';
import { KeyRing } from './keys/key-ring.ts';
import { checkMayCall } from './permissions.ts';
import { boundedBody, fieldsIn, MAX_BODY_BYTES } from './request-body.ts';
import { parseAuthHeader } from './signature.ts';
import { ENDPOINTS, endpointNamed } from './table.ts';

export interface ApiOptions {
  readonly wallet: Wallet;
  /** The wallet's. Budgets and the requests that were accepted are kept in it. */
  readonly store: Store;
  /** `{data-dir}/{network}`, which holds `api_keys/`. The caller holds its lock. */
  readonly folder: string;
  readonly environment: Environment;
  /** Where the node listens for peers, if it does. */
  readonly peerUrls?: PeerUrls;
}

export interface Api {
  /** To mount at `/api`. */
  readonly routes: Hono;
  /** Give it every event of the wallet. It never throws or waits. */
  hear(event: NodeEvent): void;
  /** Refuses new requests, and ends the streams and the waits. Other requests that have begun go on. */
  windDown(): void;
  /** Winds down, and lets nothing more be spent. Call it before the store is closed. */
  close(): Promise<void>;
}

export async function openApi({ wallet, store, folder, environment, peerUrls }: ApiOptions): Promise<Api> {
  const [{ node }, { clock, log }] = [wallet, environment];
  const ring = await KeyRing.open({ folder, endpoints: Object.keys(ENDPOINTS), clock, log });
  const authenticator = await Authenticator.open({ ring, store, clock });
  const spending = await Spending.open({ store, node, environment });
  const streams = new EventStreams(
    clock,
    (grant) => ring.find(grant.id) !== undefined && !hasExpired(grant, clock.now()),
  );
  const running = new Set<AbortController>();
  let isOpen = true;
  let closing: Promise<void> | undefined;

  function checkOpen(): void {
    if (!isOpen) throw new LeydenError('stopped', 'The node is stopping. Try again once it is back.');
  }

  function windDown(): void {
    isOpen = false;
    streams.close();
    for (const call of running) call.abort();
  }

  async function answer(c: Context, name: string): Promise<Response> {
    const header = c.req.header('x-auth');
    const namesKey = ring.find(parseAuthHeader(header ?? '')?.keyId ?? '') !== undefined;
    const body = await boundedBody(c.req.raw, { keep: namesKey });
    if (!body) return refusal(c, 413, 'invalidArgument', `The body may have at most ${MAX_BODY_BYTES} bytes.`);
    checkOpen();
    const row = endpointNamed(name);
    const once = row !== undefined && row.effect !== 'reads';
    const grant = await authenticator.check({ header, endpoint: name, body, once });
    if (!row) return refusal(c, 404, 'invalidArgument', `There is no endpoint ${quoted(name)}. See docs/api.md.`);
    checkMayCall(grant, name, row);
    const request = readFields(row.request, fieldsIn(body));

    checkOpen();
    const call = new AbortController();
    if (c.req.raw.signal.aborted) call.abort();
    c.req.raw.signal.addEventListener('abort', () => call.abort(), { once: true });
    running.add(call);
    try {
      const caller = { grant, signal: call.signal, hostname: new URL(c.req.url).hostname };
      const result = await row.run(request, {
        wallet,
        node,
        environment,
        ring,
        spending,
        streams,
        peerUrls,
        ...caller,
      });
      return row.reply === 'events' ? (result as Response) : c.json(writeFields(row.reply, result as ValuesOf<Fields>));
    } finally {
      running.delete(call);
    }
  }

  return {
    routes: new Hono()
      .use((c, next) => {
        c.header('cache-control', 'no-store');
        return next();
      })
      .post('/:endpoint', (c) => answer(c, c.req.param('endpoint')))
      .all('/:endpoint', (c) => {
        c.header('allow', 'POST');
        return refusal(c, 405, 'invalidArgument', 'Every endpoint takes POST, with a JSON body.');
      })
      .onError(errorReplies(log)),
    hear: (event) => streams.hear(event),
    windDown,
    close() {
      windDown();
      closing ??= spending.stop();
      return closing;
    },
  };
}
