/** All that copies of the server must agree on: its two keys, and the latest calls. */
import { createHash, randomBytes } from 'node:crypto';
import { present } from '../../values/errors.ts';
import type { WakeReason } from '../../values/wake-reasons.ts';
import type { Database } from '../database/database.ts';
import { type Migration, migrate } from '../database/migrate.ts';
import { newVapidSecret } from './vapid.ts';

/** How far a call's timestamp may be from our clock, either way. */
export const MAX_SKEW_MS = 10 * 60_000;
/** One webhook's calls for one reason must be signed this far apart, which bounds how often a phone can be rung. */
export const MIN_GAP_MS = 5_000;
/** Longer than a call is accepted, so that a copy whose clock is ahead forgets nothing that another still needs. */
const REMEMBERED_MS = 2 * MAX_SKEW_MS;

const MIGRATIONS: readonly Migration[] = [
  [
    'CREATE TABLE push_keys (name text PRIMARY KEY, secret bytea NOT NULL)',
    'CREATE TABLE push_calls (id text PRIMARY KEY, signed_at bigint NOT NULL)',
    'CREATE INDEX push_calls_by_age ON push_calls (signed_at)',
  ],
];

/** Migrates first. The first copy to start makes the keys, and the others take them. */
export async function loadKeys(database: Database): Promise<{ vapid: Uint8Array; tickets: Uint8Array }> {
  await migrate(database, 'push', MIGRATIONS);
  async function agreeOn(name: string, proposed: Uint8Array): Promise<Uint8Array> {
    await database.query('INSERT INTO push_keys VALUES ($1, $2) ON CONFLICT (name) DO NOTHING', [name, proposed]);
    const [row] = await database.query<{ secret: Uint8Array }>('SELECT secret FROM push_keys WHERE name = $1', [name]);
    return present(row, 'the key that was just stored').secret;
  }
  return { vapid: await agreeOn('vapid', newVapidSecret()), tickets: await agreeOn('tickets', randomBytes(32)) };
}

export interface Call {
  readonly ticket: string;
  readonly reason: WakeReason;
  readonly signedAt: number;
}

/** Whether the call is new, and not too soon after the last. Of copies that get the same call, one hears `true`. */
export async function admitCall(database: Database, { ticket, reason, signedAt }: Call, now: number): Promise<boolean> {
  await database.query('DELETE FROM push_calls WHERE signed_at < $1', [now - REMEMBERED_MS]);
  const admitted = await database.query(
    `INSERT INTO push_calls VALUES ($1, $2)
     ON CONFLICT (id) DO UPDATE SET signed_at = $2 WHERE push_calls.signed_at <= $3 RETURNING id`,
    [createHash('sha256').update(`${reason}/${ticket}`).digest('hex'), signedAt, signedAt - MIN_GAP_MS],
  );
  return admitted.length > 0;
}
