/** VSS's semantics over SQL. Every statement names the owner, who comes from the signature and never from a body. */
import { ANY_VERSION, type BackupItem, type BackupPut, type KeyVersion } from '../../node/ports/backup-server.ts';
import { EMPTY, fromUtf8 } from '../../values/bytes.ts';
import { present } from '../../values/errors.ts';
import { type Database, placeholders, type Sql } from '../database/database.ts';
import type { BackupLimits } from './limits.ts';
import { VssRefusal } from './refusal.ts';

/** A store's own version is kept as an item of this name, under which LDK's clients may also read it. */
export const GLOBAL_VERSION_KEY = 'global_version';

/** About what a row and its index entries cost. It makes the quota a bound on the number of keys too. */
const ROW_BYTES = 512;

export interface StoreName {
  readonly owner: string;
  readonly store: string;
}

export interface ListedKey extends KeyVersion {
  readonly place: number;
}

interface Held extends KeyVersion {
  readonly bytes: number;
}

const costOf = ({ key, value }: BackupItem): number => ROW_BYTES + fromUtf8(key).length + value.length;

export class VersionedStore {
  constructor(
    private readonly database: Database,
    private readonly limits: BackupLimits,
  ) {}

  async get({ owner, store }: StoreName, key: string): Promise<BackupItem | undefined> {
    const [item] = await this.database.query<BackupItem>(
      'SELECT key, version, value FROM vss_items WHERE owner = $1 AND store = $2 AND key = $3',
      [owner, store, key],
    );
    return item ?? (key === GLOBAL_VERSION_KEY ? { key, version: 0, value: EMPTY } : undefined);
  }

  /** The newest keys created before the place `before`. Not by LIKE, which has wildcards and in SQLite ignores case. */
  list({ owner, store }: StoreName, prefix: string, before: number, count: number): Promise<ListedKey[]> {
    return this.database.query(
      `SELECT key, version, place FROM vss_items
        WHERE owner = $1 AND store = $2 AND place < $3 AND key <> $4 AND substr(key, 1, length(CAST($5 AS text))) = $5
        ORDER BY place DESC LIMIT $6`,
      [owner, store, before, GLOBAL_VERSION_KEY, prefix, count],
    );
  }

  /** All or nothing, and on disk when it resolves. `admitNewUser` may throw to turn a first write away. */
  async put(
    name: StoreName,
    { globalVersion, items, deletes = [] }: BackupPut,
    admitNewUser = () => {},
  ): Promise<void> {
    const fence =
      globalVersion === undefined ? [] : [{ key: GLOBAL_VERSION_KEY, version: globalVersion, value: EMPTY }];
    const writes = [...fence, ...items];
    if (writes.length + deletes.length === 0) return;
    await this.database.transaction(async (sql) => {
      const user = await lockUser(sql, name.owner);
      const held = await readHeld(sql, name, [...writes, ...deletes]);
      checkVersions(held, writes, deletes);
      if (user.created === 0) {
        admitNewUser();
        await this.#checkRoomForUser(sql);
      }
      const growth = sum(writes.map(costOf)) - sum([...held.values()].map(({ bytes }) => bytes));
      // Someone over a quota that was lowered can still replace and delete.
      if (growth > 0 && user.bytes + growth > this.limits.bytesPerUser) {
        const sentence = `This backup would pass its quota of ${this.limits.bytesPerUser} bytes. Ask the operator for more.`;
        throw new VssRefusal('invalid', sentence);
      }
      await writeItems(sql, name, writes, user.created);
      await deleteItems(sql, name, deletes);
      if (growth === 0 && writes.every(({ key }) => held.has(key))) return;
      await sql.query('UPDATE vss_users SET bytes = $2, created = $3 WHERE owner = $1', [
        name.owner,
        user.bytes + growth,
        user.created + writes.length,
      ]);
    });
  }

  /** Users who arrive at the very same moment do not see each other, so the limit can be passed by those few. */
  async #checkRoomForUser(sql: Sql): Promise<void> {
    const [all] = await sql.query<{ users: number }>('SELECT count(*) AS users FROM vss_users');
    if (present(all, 'a count').users <= this.limits.users) return;
    throw new VssRefusal('invalid', 'This server takes no more users. Choose another backup server.');
  }
}

const sum = (numbers: readonly number[]): number => numbers.reduce((total, each) => total + each, 0);

/** Held until the transaction ends, against every copy of the server. One lock a put, so there is no deadlock. */
async function lockUser(sql: Sql, owner: string): Promise<{ bytes: number; created: number }> {
  const [user] = await sql.query<{ bytes: number; created: number }>(
    'INSERT INTO vss_users VALUES ($1, 0, 0) ON CONFLICT (owner) DO UPDATE SET bytes = vss_users.bytes RETURNING bytes, created',
    [owner],
  );
  return present(user, "a user's row");
}

async function readHeld(sql: Sql, { owner, store }: StoreName, wanted: readonly KeyVersion[]) {
  const rows = await sql.query<Held>(
    `SELECT key, version, bytes FROM vss_items WHERE owner = $1 AND store = $2 AND key IN (${placeholders(wanted.length, 3)})`,
    [owner, store, ...wanted.map(({ key }) => key)],
  );
  return new Map(rows.map((row) => [row.key, row]));
}

function checkVersions(held: Map<string, Held>, writes: readonly KeyVersion[], deletes: readonly KeyVersion[]): void {
  const matches = ({ key, version }: KeyVersion) =>
    version === ANY_VERSION || version === (held.get(key)?.version ?? 0);
  if (writes.every(matches) && deletes.every((item) => held.has(item.key) && matches(item))) return;
  throw new VssRefusal('conflict', 'A version is not the one that the server holds. Nothing was written.');
}

/** A key that exists keeps its place. */
async function writeItems(sql: Sql, { owner, store }: StoreName, items: readonly BackupItem[], created: number) {
  if (items.length === 0) return;
  const rows = items.map((item, i) => [
    item.key,
    created + i + 1,
    item.version === ANY_VERSION ? 1 : item.version + 1,
    costOf(item),
    item.value,
  ]);
  const tuples = rows.map((row, i) => `($1, $2, ${placeholders(row.length, 3 + i * row.length)})`);
  await sql.query(
    `INSERT INTO vss_items (owner, store, key, place, version, bytes, value) VALUES ${tuples.join(', ')}
      ON CONFLICT (owner, store, key) DO UPDATE SET version = excluded.version, bytes = excluded.bytes, value = excluded.value`,
    [owner, store, ...rows.flat()],
  );
}

async function deleteItems(sql: Sql, { owner, store }: StoreName, items: readonly KeyVersion[]) {
  if (items.length === 0) return;
  await sql.query(
    `DELETE FROM vss_items WHERE owner = $1 AND store = $2 AND key IN (${placeholders(items.length, 3)})`,
    [owner, store, ...items.map(({ key }) => key)],
  );
}
