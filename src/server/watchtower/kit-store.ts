/** What the watchtower keeps: for each channel where to look, and its sealed kits. */
import type { Outpoint } from '../../bitcoin/transaction.ts';
import { sha256 } from '../../crypto/index.ts';
import type { TowerUpload } from '../../lightning/tower/upload.ts';
import { concatBytes, fromUtf8, toHex } from '../../values/bytes.ts';
import { LeydenError } from '../../values/errors.ts';
import type { Txid } from '../../values/ids.ts';
import type { Database, Sql } from '../database/database.ts';
import { type Migration, migrate } from '../database/migrate.ts';
import { DEFAULT_TOWER_LIMITS, type TowerLimits } from './limits.ts';

/** What a row costs beyond its kit, so that tiny kits are not free. */
const ROW_BYTES = 256;

export interface WatchedChannel {
  readonly id: string;
  readonly funding: Outpoint;
  readonly script: Uint8Array;
  /** In milliseconds since the Unix epoch. */
  readonly createdAt: number;
}

const MIGRATIONS: readonly Migration[] = [
  [
    `CREATE TABLE tower_channels (id text PRIMARY KEY, txid text NOT NULL, output_index bigint NOT NULL,
      script bytea NOT NULL, created_at bigint NOT NULL, next_number bigint NOT NULL, bytes bigint NOT NULL)`,
    'CREATE TABLE tower_kits (channel text NOT NULL, hint bytea NOT NULL, sealed bytea NOT NULL, PRIMARY KEY (channel, hint))',
  ],
  ['ALTER TABLE tower_channels ADD COLUMN funded bigint NOT NULL DEFAULT 0'],
];

/** A hash, so that a copy of the database lets nobody upload in a wallet's name. */
const idOf = ({ token, script, funding }: TowerUpload): string =>
  toHex(sha256(concatBytes(token, script, fromUtf8(`${funding.txid}:${funding.index}`))));

const refused = (sentence: string) => new LeydenError('budgetExceeded', sentence);

export class KitStore {
  private constructor(
    private readonly database: Database,
    private readonly limits: TowerLimits,
  ) {}

  static async open(database: Database, limits = DEFAULT_TOWER_LIMITS): Promise<KitStore> {
    await migrate(database, 'watchtower', MIGRATIONS);
    return new KitStore(database, limits);
  }

  /** Stores all of an upload or none. `channel` is given if it was stored. `admitNew` may throw to refuse a new channel. */
  async append(
    upload: TowerUpload,
    now: number,
    admitNew: () => void,
  ): Promise<{ next: number; channel?: WatchedChannel }> {
    const { funding, script, from, to, kits } = upload;
    const id = idOf(upload);
    const size = kits.reduce((sum, { sealed }) => sum + sealed.length + ROW_BYTES, 0);
    return this.database.transaction(async (sql) => {
      const known = await nextNumber(sql, id);
      if (from !== (known ?? 0) || to === from) return { next: known ?? 0 };
      if (known === undefined) {
        admitNew();
        await this.#create(sql, { id, funding, script, createdAt: now });
      }
      // Of two copies that race, only one finds the number unchanged.
      const [row] = await sql.query<{ bytes: number; created_at: number }>(
        'UPDATE tower_channels SET next_number = $1, bytes = bytes + $2 WHERE id = $3 AND next_number = $4 RETURNING bytes, created_at',
        [to, size, id, from],
      );
      if (!row) return { next: (await nextNumber(sql, id)) ?? 0 };
      if (row.bytes > this.limits.bytesPerChannel) {
        throw refused('This channel has used up its room. Choose another tower, or close it and open a new one.');
      }
      for (const { hint, sealed } of kits) {
        await sql.query('INSERT INTO tower_kits VALUES ($1, $2, $3) ON CONFLICT DO NOTHING', [id, hint, sealed]);
      }
      return { next: to, channel: { id, funding, script, createdAt: row.created_at } };
    });
  }

  async channels(): Promise<WatchedChannel[]> {
    const rows = await this.database.query<{
      id: string;
      txid: Txid;
      output_index: number;
      script: Uint8Array;
      created_at: number;
    }>('SELECT id, txid, output_index, script, created_at FROM tower_channels');
    return rows.map(({ id, txid, output_index: index, script, created_at: createdAt }) => ({
      id,
      funding: { txid, index },
      script,
      createdAt,
    }));
  }

  async kit(id: string, hint: Uint8Array): Promise<Uint8Array | undefined> {
    const [row] = await this.database.query<{ sealed: Uint8Array }>(
      'SELECT sealed FROM tower_kits WHERE channel = $1 AND hint = $2',
      [id, hint],
    );
    return row?.sealed;
  }

  /** Notes that the funding transaction has been seen in a block. */
  async markFunded(id: string): Promise<void> {
    await this.database.query('UPDATE tower_channels SET funded = 1 WHERE id = $1 AND funded = 0', [id]);
  }

  async wasFunded(id: string): Promise<boolean> {
    return (await this.database.query('SELECT id FROM tower_channels WHERE id = $1 AND funded = 1', [id])).length > 0;
  }

  forget(id: string): Promise<void> {
    return this.database.transaction(async (sql) => {
      await sql.query('DELETE FROM tower_channels WHERE id = $1', [id]);
      await sql.query('DELETE FROM tower_kits WHERE channel = $1', [id]);
    });
  }

  async #create(sql: Sql, { id, funding, script, createdAt }: WatchedChannel): Promise<void> {
    const [all] = await sql.query<{ count: number }>('SELECT count(*) AS count FROM tower_channels');
    if ((all?.count ?? 0) >= this.limits.channels)
      throw refused('This tower watches all the channels that it can. Choose another.');
    await sql.query('INSERT INTO tower_channels VALUES ($1, $2, $3, $4, $5, 0, 0, 0) ON CONFLICT DO NOTHING', [
      id,
      funding.txid,
      funding.index,
      script,
      createdAt,
    ]);
  }
}

async function nextNumber(sql: Sql, id: string): Promise<number | undefined> {
  const [row] = await sql.query<{ next_number: number }>('SELECT next_number FROM tower_channels WHERE id = $1', [id]);
  return row?.next_number;
}
