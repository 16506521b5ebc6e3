/** Connections to PostgreSQL, with the settings that durability depends on. */
import type { Client } from 'pg';
import { LeydenError } from '../../values/errors.ts';
import { storageFailure } from './refusals.ts';

const CONNECT_TIMEOUT_MS = 10_000;
/** A server that has said nothing for this long is treated as gone. */
const QUERY_TIMEOUT_MS = 30_000;

/**
 * `remote_apply` is the one setting stronger than `on`. The keep-alives make the server notice, in half a minute
 * rather than two hours, that our machine has vanished, and so free our locks.
 */
const SETTINGS = `
  SELECT set_config('synchronous_commit', 'on', false) WHERE current_setting('synchronous_commit') <> 'remote_apply';
  SET tcp_keepalives_idle = 15;
  SET tcp_keepalives_interval = 5;
  SET tcp_keepalives_count = 3;`;

/** Never repeats the URL, which may hold a password. */
export function checkPostgresUrl(url: string): void {
  const parsed = URL.canParse(url) ? new URL(url) : undefined;
  // An unescaped `/`, `?` or `#` moves the rest of a password into parts of the URL that errors do repeat.
  const spilled = parsed && (parsed.hash || parsed.pathname.includes('@') || /^[^=]*@/.test(parsed.search));
  if (parsed && /^postgres(ql)?:$/.test(parsed.protocol) && !spilled) return;
  throw new LeydenError(
    'invalidArgument',
    'A database URL looks like postgres://user:password@host:5432/name. Percent-encode any punctuation in the password.',
  );
}

/** The five characters by which PostgreSQL names an error, or the system's code for a failed connection. */
export const codeOf = (error: unknown): string | undefined =>
  error instanceof Error && 'code' in error ? String(error.code) : undefined;

/** A session in which a commit is on disk before it is acknowledged. The caller must `end` it. */
export async function connectDurably(url: string): Promise<Client> {
  const { Client } = await import('pg');
  let client: Client | undefined;
  try {
    client = new Client({
      connectionString: url,
      fallback_application_name: 'leyden',
      connectionTimeoutMillis: CONNECT_TIMEOUT_MS,
      query_timeout: QUERY_TIMEOUT_MS,
      keepAlive: true,
    });
    // Unheard, the loss of an idle connection would end the process. The next query reports it.
    client.on('error', () => {});
    await client.connect();
    await client.query(SETTINGS);
    await refuseIfUnsafe(client);
    return client;
  } catch (cause) {
    void client?.end();
    // A name with several addresses fails with one error for each, and no message of its own.
    throw storageFailure('connect to PostgreSQL', cause instanceof AggregateError ? cause.errors[0] : cause);
  }
}

async function refuseIfUnsafe(client: Client): Promise<void> {
  const { rows } = await client.query<{ fsync: string }>('SHOW fsync');
  if (rows[0]?.fsync === 'on') return;
  throw new LeydenError(
    'storageFailed',
    'This PostgreSQL server runs with fsync off, so a power cut could lose a channel. Turn fsync on.',
  );
}
