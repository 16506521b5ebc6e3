import type { Migration } from '../database/migrate.ts';

/**
 * A user's row is the lock on all their stores, and holds their usage and their count of keys ever created.
 * An item's `place` is that count at its creation, so page tokens say nothing about other users.
 */
export const BACKUP_MIGRATIONS: readonly Migration[] = [
  [
    'CREATE TABLE vss_users (owner text PRIMARY KEY, bytes bigint NOT NULL, created bigint NOT NULL)',
    `CREATE TABLE vss_items (
      owner text NOT NULL,
      store text NOT NULL,
      key text NOT NULL,
      place bigint NOT NULL,
      version bigint NOT NULL,
      bytes bigint NOT NULL,
      value bytea NOT NULL,
      PRIMARY KEY (owner, store, key)
    )`,
    'CREATE INDEX vss_items_by_place ON vss_items (owner, store, place)',
  ],
];
