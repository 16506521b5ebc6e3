/** Moves a wallet between its storage and a backup. Loaded on demand. */
import type { NetworkName } from '../../bitcoin/networks.ts';
import type { Store } from '../../node/ports/store.ts';
import { hasCode, messageOf } from '../../values/errors.ts';
import type { NetworkChoice, RestoreOutcome, RestoreProgress, RestoreSource } from '../app-api.ts';
import { exportBackupFile, importBackupFile } from '../backup/file.ts';
import { restoreFromServer } from '../backup/restore.ts';
import { backupServerOf } from './backup.ts';
import type { Platform } from './platform.ts';

export interface StoredWallet {
  readonly platform: Platform;
  readonly choice: NetworkChoice;
  readonly phrase: string;
  readonly store: Store;
}

const networkOf = ({ network }: NetworkChoice): NetworkName => (network === 'sandbox' ? 'regtest' : network);

const gated = (store: Store, beforeWrite: () => Promise<void>): Store => ({
  get: (namespace, key) => store.get(namespace, key),
  list: (namespace, page) => store.list(namespace, page),
  namespaces: () => store.namespaces(),
  commit: (writes) => beforeWrite().then(() => store.commit(writes)),
  close: () => store.close(),
});

/** No wallet may be open on the store. A file that will not do rejects; trouble with the server is an outcome. */
export async function fillStore(
  { platform, choice, phrase, store }: StoredWallet,
  source: RestoreSource,
  { onProgress, beforeWrite }: { onProgress(progress: RestoreProgress): void; beforeWrite(): Promise<void> },
): Promise<RestoreOutcome> {
  const wallet = {
    phrase,
    network: networkOf(choice),
    store: gated(store, beforeWrite),
    environment: platform.environment,
  };
  if (source.kind === 'file') await importBackupFile({ ...wallet, file: source.content });
  const server = backupServerOf(platform, choice);
  if (source.kind !== 'server' || !server) return { kind: 'restored' };
  try {
    onProgress({ done: 0, total: 0 });
    return { kind: await restoreFromServer({ ...wallet, server, onProgress, acceptStale: source.acceptStale }) };
  } catch (error) {
    return hasCode(error, 'backupStale') ? { kind: 'stale' } : { kind: 'failed', problem: messageOf(error) };
  }
}

export async function backupFileOf({ platform: { environment }, choice, phrase, store }: StoredWallet) {
  const day = new Date(environment.clock.now()).toISOString().slice(0, 10);
  const content = await exportBackupFile({ phrase, network: networkOf(choice), store });
  return { name: `leyden-${choice.network}-${day}.backup`, content };
}
