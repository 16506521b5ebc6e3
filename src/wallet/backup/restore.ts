import { loadCrypto } from '../../crypto/index.ts';
import type { Store, Write } from '../../node/ports/store.ts';
import { forgottenChannels } from '../../node/recovery/forgotten-channels.ts';
import { restoredMarker } from '../../node/recovery/restored.ts';
import { hasCode, LeydenError } from '../../values/errors.ts';
import { seedOf } from '../phrase.ts';
import type { RestoreOptions } from './api.ts';
import { deriveBackupKeys } from './keys.ts';
import { entryWrite, leaseWrite, newId, readLease, readLog } from './local-log.ts';
import type { Head, Lease } from './records.ts';
import { RemoteCopy } from './remote-copy.ts';
import { contentsOf, holdsChannels, isBackedUp } from './scope.ts';
import { standingOf } from './standing.ts';

/** Each further attempt fetches only what the other device has written since the one before. */
const MAX_ATTEMPTS = 10;

/**
 * Fills a store from the phrase's backup and takes over from the device that wrote it, which stops. Open the wallet
 * afterwards, with the same server. The store changes in one commit, so after any failure it is enough to call again.
 *
 * Resolves to `noBackup` only if the server says that it has none. Otherwise it rejects with `backupUnreachable` or
 * `serverRefused`; with `backupStale` (see `acceptStale`), `backupDamaged` or `newerVersion`; with `backupConflict` if
 * the other device never pauses; and with `storageOutOfStep` if the store holds a wallet that would be lost.
 */
export async function restoreFromServer(options: RestoreOptions): Promise<'restored' | 'noBackup'> {
  return restoreSeed(seedOf(options.phrase), options);
}

/** As `restoreFromServer`, given the phrase's seed. */
export async function restoreSeed(
  seed: Uint8Array,
  options: Omit<RestoreOptions, 'phrase'>,
): Promise<'restored' | 'noBackup'> {
  const { store, environment, onProgress = () => {} } = options;
  await loadCrypto();
  const { account, encryption } = deriveBackupKeys(seed, options.network);
  const remote = new RemoteCopy(options.server(account), encryption, environment.entropy);
  const lease = await readLease(store);
  let failed: { readonly version: number; readonly error: unknown } | undefined;

  for (let attempt = 0; attempt < MAX_ATTEMPTS; attempt++) {
    const { head, version } = await remote.readHead();
    // Nothing has moved, so it was not another device that was in the way.
    if (failed && (version === failed.version || version === 0)) throw failed.error;
    if (version === 0) return 'noBackup';
    if (!head) throw new LeydenError('backupDamaged', 'The backup on the server has been altered, and cannot be read.');
    if (lease && (await isWriter(store, lease, head))) return 'restored';
    await checkExpendable(store, lease, head);
    if (head.isStale && !options.acceptStale) {
      throw new LeydenError(
        'backupStale',
        'Backup was turned off on the device that last used this wallet, so this copy may be old. If you still have ' +
          'that device, turn backup on there. Otherwise restore anyway: channels that were used since will close.',
      );
    }
    try {
      // The fence comes second, so that a backup which cannot be fetched does not stop a device that works.
      const contents = await remote.download(head, onProgress);
      const generation = Math.max(head.generation, lease?.generation ?? 0) + 1;
      const taken = await remote.amend({ head, version }, { generation, writer: newId(environment.entropy) });
      await install(store, taken.head, contents, newId(environment.entropy));
      return 'restored';
    } catch (error) {
      if (!hasCode(error, 'backupConflict') && !hasCode(error, 'backupDamaged')) throw error;
      failed = { version, error };
    }
  }
  throw new LeydenError('backupConflict', 'Another device keeps changing this wallet. Close it there, and try again.');
}

/** An old copy of the writer's store has its name too, but not its log. */
async function isWriter(store: Store, lease: Lease, head: Head): Promise<boolean> {
  if (head.writer !== lease.writer || lease.mode === 'replaced') return false;
  const entries = (await readLog(store)).filter(({ sequence }) => sequence >= head.sequence);
  return standingOf(head, lease, entries) !== 'ahead';
}

async function checkExpendable(store: Store, lease: Lease | undefined, head: Head): Promise<void> {
  if (!(await store.namespaces()).some(isBackedUp)) return;
  const isRelated = lease?.lineage === head.lineage;
  if (isRelated && (lease.mode === 'replaced' || head.generation >= lease.generation)) return;
  if (lease?.mode === 'replaced' && !(await holdsChannels(store))) return;
  throw new LeydenError(
    'storageOutOfStep',
    'This storage holds a wallet that the backup does not continue, and was left as it is. Restore into empty storage.',
  );
}

async function install(store: Store, head: Head, contents: readonly Write[], session: string): Promise<void> {
  const { lineage, generation, writer, sequence } = head;
  const old = await contentsOf(store, (namespace) => isBackedUp(namespace) || namespace.startsWith('backup/'));
  const additions = [...forgottenChannels(old, contents), ...restoredMarker()];
  await store.commit([
    ...old.map(({ namespace, key }) => ({ namespace, key })),
    ...contents,
    ...additions,
    leaseWrite({ lineage, generation, writer, mode: 'on' }),
    entryWrite({ sequence, session: head.session, writes: [] }),
    entryWrite({ sequence: sequence + 1, session, writes: additions }),
  ]);
}
