import { vssClient } from '../../adapters/backup/vss-client.ts';
import { LeydenError } from '../../values/errors.ts';
import type { BackupConnector, RestoreOptions } from '../../wallet/backup/api.ts';
import { restoreFromServer } from '../../wallet/backup/restore.ts';
import type { DaemonSettings } from './settings.ts';

/** The wallet's option `backup`. With `--restore`, it resolves once the store holds what that server has. */
export async function prepareBackup(
  { backup: url, restore, acceptStale, network, folder }: DaemonSettings,
  parts: Pick<RestoreOptions, 'phrase' | 'store' | 'environment'>,
): Promise<BackupConnector | undefined> {
  if (url === undefined) return undefined;
  const server: BackupConnector = (account) => vssClient({ ...account, url, clock: parts.environment.clock });
  if (restore && (await restoreFromServer({ ...parts, network, server, acceptStale })) === 'noBackup') {
    throw new LeydenError(
      'invalidArgument',
      `The server has no ${network} backup for the phrase in ${folder}. Check the phrase, --network and --backup.`,
    );
  }
  return server;
}
