import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import type { NetworkName } from '../bitcoin/networks.ts';
import type { TlsIdentity } from '../server/http-server.ts';
import { type ServeOptions, startAppServer } from '../server/serve.ts';
import { LeydenError, messageOf } from '../values/errors.ts';
import { DATA_DIR } from './defaults.ts';
import { readyUntilStopped } from './stop-signal.ts';

/** The flags in `serve-options.ts`, as Commander names them. */
export interface ServeCommand
  extends Pick<ServeOptions, 'port' | 'host' | 'snapshots' | 'doh' | 'peerPorts' | 'proxies' | 'database' | 'dataDir'> {
  readonly network?: NetworkName;
  readonly electrum?: string[];
  readonly provider?: string;
  readonly allowTarget?: string[];
  readonly pushContact?: string;
  readonly pushOrigin?: string[];
  readonly tlsCert?: string;
  readonly tlsKey?: string;
  readonly maxConnections: number;
  readonly clientConnections: number;
  readonly clientDials: number;
  readonly clientRate: number;
  readonly backupQuota: number;
  readonly backupUsers: number;
  readonly towerQuota: number;
  readonly towerChannels: number;
}

async function tlsIdentity({ tlsCert, tlsKey }: ServeCommand): Promise<TlsIdentity | undefined> {
  if (!tlsCert && !tlsKey) return undefined;
  if (!tlsCert || !tlsKey) throw new LeydenError('invalidArgument', 'Give both --tls-cert and --tls-key, or neither.');
  try {
    return { cert: await readFile(tlsCert), key: await readFile(tlsKey) };
  } catch (cause) {
    const sentence = `Could not read the TLS files (${messageOf(cause)}). Check --tls-cert and --tls-key.`;
    throw new LeydenError('invalidArgument', sentence, { cause });
  }
}

/** `leyden serve`: runs until it is interrupted. Rejects with the reason if it cannot start. */
export async function runServe(command: ServeCommand): Promise<void> {
  const { network, electrum = [], port, host, snapshots, doh, peerPorts, proxies } = command;
  if (!network) {
    throw new LeydenError('invalidArgument', 'Choose a network with --network: mainnet, testnet4, signet or regtest.');
  }
  const server = await startAppServer({
    network,
    electrum,
    port,
    host,
    // An empty variable is one that was not set.
    snapshots: snapshots || undefined,
    doh: doh || undefined,
    provider: command.provider || undefined,
    peerPorts: peerPorts || undefined,
    proxies,
    database: command.database || undefined,
    dataDir: join(command.dataDir || DATA_DIR, network),
    backupLimits: { bytesPerUser: command.backupQuota, users: command.backupUsers },
    towerLimits: { bytesPerChannel: command.towerQuota, channels: command.towerChannels },
    push: { contact: command.pushContact || undefined, origins: command.pushOrigin },
    allowTargets: command.allowTarget,
    tls: await tlsIdentity(command),
    limits: {
      connections: command.maxConnections,
      connectionsPerClient: command.clientConnections,
      dialsPerMinute: command.clientDials,
      bytesPerSecond: command.clientRate,
    },
    log: (_level, message) => process.stderr.write(`${message}\n`),
  });
  await readyUntilStopped(server.url);
  await server.close();
}
