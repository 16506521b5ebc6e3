import { LeydenError, messageOf } from '../../values/errors.ts';
import type { NodeId } from '../../values/ids.ts';
import type { BackupActions, BackupView, NetworkChoice } from '../app-api.ts';
import type { BackupConnector } from '../backup/api.ts';
import type { Feature, FeatureContext } from './feature.ts';
import type { Platform } from './platform.ts';
import { SandboxClient } from './sandbox-client.ts';
import type { SandboxLink } from './sandbox-link.ts';

const urlOf = ({ pageUrl }: Platform, choice: NetworkChoice): string | undefined =>
  choice.network === 'sandbox' ? `${pageUrl}vss` : choice.servers.backup;

/** The backup server of a network, if one is set. `link` is that of an open wallet in the sandbox. */
export function backupServerOf(
  platform: Platform,
  choice: NetworkChoice,
  link?: SandboxLink,
): BackupConnector | undefined {
  const url = urlOf(platform, choice);
  if (url === undefined) return undefined;
  const connect = platform.backupAt(url);
  if (choice.network !== 'sandbox') return connect;
  const info = () => (link ? (link.lastKnown ?? link.refresh()) : new SandboxClient(platform.fetch).info());
  return perSandbox(connect, async () => (await info()).hubId);
}

/**
 * A wallet that outlives a reset of the sandbox takes the new server for one that lost its data, and uploads again.
 * With a store for each hub, that copy of a chain that is gone never meets the fresh start.
 */
function perSandbox(connect: BackupConnector, hubId: () => Promise<NodeId>): BackupConnector {
  return (account) => {
    let known: ReturnType<BackupConnector> | undefined;
    async function server() {
      try {
        known ??= connect({ ...account, storeId: `${account.storeId}-${(await hubId()).slice(2, 18)}` });
        return known;
      } catch (cause) {
        throw new LeydenError('backupUnreachable', messageOf(cause), { cause });
      }
    }
    return {
      get: async (key) => (await server()).get(key),
      put: async (request) => (await server()).put(request),
      list: async (request) => (await server()).list(request),
    };
  };
}

export function backupControls({ wallet, platform, choice }: FeatureContext): Feature<BackupActions, BackupView> {
  const url = urlOf(platform, choice);
  const server = url && new URL(url).host;
  return {
    actions: {
      turnBackupOff: () => wallet.backup.turnOff(),
      turnBackupOn: (options) => wallet.backup.turnOn(options),
    },
    view: () => ({ ...wallet.backup.status(), server }),
  };
}
