/** The backup server over HTTP, to be mounted at `/vss`. */
import type { HttpBindings } from '@hono/node-server';
import { type Context, Hono } from 'hono';
import { readBounded } from '../../adapters/http/bounded.ts';
import { loadCrypto } from '../../crypto/index.ts';
import type { Environment } from '../../node/ports/environment.ts';
import { hasCode, messageOf } from '../../values/errors.ts';
import { errorResponse, MAX_VSS_BYTES, VSS_ERRORS } from '../../wire/vss.ts';
import type { Database } from '../database/database.ts';
import { migrate } from '../database/migrate.ts';
import { clientOf } from '../gateway/client-address.ts';
import { authorizer } from './authorizer.ts';
import { type BackupLimits, DEFAULT_BACKUP_LIMITS } from './limits.ts';
import { type Method, vssMethods } from './methods.ts';
import { Pacing } from './pacing.ts';
import { VssRefusal } from './refusal.ts';
import { BACKUP_MIGRATIONS } from './schema.ts';
import { VersionedStore } from './versioned-store.ts';

export interface BackupRoutesOptions {
  readonly environment: Pick<Environment, 'clock' | 'log'>;
  readonly limits?: BackupLimits;
  /** Reverse proxies in front, whose `X-Forwarded-For` is believed. */
  readonly proxies?: number;
}

/** Any page may call: a request is worth only its signature, and no cookie is ever read. */
const ANY_SITE = { 'access-control-allow-origin': '*' };
const PREFLIGHT = {
  ...ANY_SITE,
  'access-control-allow-methods': 'POST',
  'access-control-allow-headers': 'authorization, content-type',
  'access-control-max-age': '86400',
};
const REPLY = {
  ...ANY_SITE,
  'content-type': 'application/octet-stream',
  'x-content-type-options': 'nosniff',
  'cache-control': 'no-store',
};

const reply = (status: number, body: Uint8Array) => new Response(body as BodyInit, { status, headers: REPLY });

function refuse({ kind, message, status }: VssRefusal): Response {
  const error = VSS_ERRORS[kind];
  return reply(status ?? error.status, errorResponse.encode({ errorCode: error.code, message }));
}

async function readRequest({ req }: Context): Promise<Uint8Array> {
  const body = await readBounded(req.raw, MAX_VSS_BYTES).catch(() => {
    throw new VssRefusal('invalid', 'The request broke off.');
  });
  if (!body) throw new VssRefusal('invalid', `A request has at most ${MAX_VSS_BYTES} bytes.`, 413);
  return body;
}

/** Migrates the database first, and rejects with `newerVersion` if a later release has. */
export async function backupRoutes(database: Database, options: BackupRoutesOptions): Promise<Hono> {
  const { environment, limits = DEFAULT_BACKUP_LIMITS, proxies = 0 } = options;
  const { clock, log } = environment;
  await Promise.all([loadCrypto(), migrate(database, 'backup', BACKUP_MIGRATIONS)]);
  const ownerOf = authorizer(clock);
  const pacing = new Pacing(clock);

  async function serve(c: Context, method: Method): Promise<Response> {
    const incoming = (c.env as Partial<HttpBindings> | undefined)?.incoming;
    const client = incoming && clientOf(incoming, proxies);
    const pass = pacing.admitRequest(client);
    async function charge({ length }: Uint8Array): Promise<void> {
      const delay = pass.charge(length);
      if (delay > 0) await new Promise<void>((resolve) => clock.after(delay, resolve));
    }
    try {
      const owner = ownerOf(c.req.header('authorization'));
      const body = await readRequest(c);
      // Before it is answered, so that a request which is refused costs its sender too.
      await charge(body);
      const answer = await method.answer(body, { owner, admitNewUser: () => pacing.admitNewUser(client) });
      await charge(answer);
      return reply(200, answer);
    } finally {
      pass.release();
    }
  }

  const routes = new Hono().options('*', (c) => c.body(null, 204, PREFLIGHT));
  for (const method of vssMethods(new VersionedStore(database, limits))) {
    routes.post(method.path, (c) => serve(c, method));
  }
  return routes
    .all('*', () =>
      refuse(new VssRefusal('invalid', 'POST to getObject, putObjects, deleteObject or listKeyVersions.')),
    )
    .onError((error) => {
      if (error instanceof VssRefusal) return refuse(error);
      if (hasCode(error, 'malformed')) {
        return refuse(new VssRefusal('invalid', `The body is not this method's message. ${error.message}`));
      }
      log('error', `A backup request failed: ${messageOf(error)}`);
      return refuse(new VssRefusal('internal', 'The server failed. Its log has the cause.'));
    });
}
