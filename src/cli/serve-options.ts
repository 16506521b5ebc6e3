/** The flags of `leyden serve`, apart from its code so that `--help` loads no server. */

import { InvalidArgumentError, type Option } from 'commander';
import { DEFAULT_BACKUP_LIMITS } from '../server/backup/limits.ts';
import { DEFAULT_LIMITS } from '../server/gateway/admission.ts';
import { DEFAULT_PEER_PORTS } from '../server/gateway/ports.ts';
import { DEFAULT_TOWER_LIMITS } from '../server/watchtower/limits.ts';
import { option } from './defaults.ts';

/** May be repeated, or given with commas. */
const list = (flags: string, description: string): Option =>
  option(flags, description).argParser((text, earlier: string[] = []) => [
    ...earlier,
    ...text.split(',').flatMap((item) => item.trim() || []),
  ]);

const count = (flags: string, description: string, least = 1): Option =>
  option(flags, description).argParser((text) => {
    if (!/^\d{1,12}$/.test(text) || Number(text) < least) {
      throw new InvalidArgumentError(`Give a whole number, ${least} or more.`);
    }
    return Number(text);
  });

export const serveOptions = (): Option[] => [
  list('--electrum <url>', 'Electrum server: tcp://, tls:// or wss://; repeat it for failover'),
  option('--snapshots <url>', 'Rapid Gossip Sync server for wallets to use'),
  option('--doh <url>', 'DNS over HTTPS server for wallets to use'),
  option('--provider <id@address>', 'liquidity provider to suggest to wallets'),
  option('--database <url>', 'PostgreSQL, which copies can share, in place of SQLite in the data folder'),
  count('--backup-quota <bytes>', "of one user's backup").default(DEFAULT_BACKUP_LIMITS.bytesPerUser),
  count('--backup-users <count>', 'who may keep a backup here').default(DEFAULT_BACKUP_LIMITS.users),
  count('--tower-quota <bytes>', "of one channel's justice transactions").default(DEFAULT_TOWER_LIMITS.bytesPerChannel),
  count('--tower-channels <count>', 'that the watchtower watches').default(DEFAULT_TOWER_LIMITS.channels),
  option('--push-contact <url>', 'mailto: or https:// URL at which push services can reach you'),
  list('--push-origin <origin>', 'push service to use although it is not HTTPS on port 443'),
  option('--tls-cert <file>', 'certificate chain in PEM, to serve HTTPS'),
  option('--tls-key <file>', 'its private key in PEM'),
  count('--proxies <count>', 'reverse proxies in front, whose X-Forwarded-For is believed', 0).default(0),
  option('--peer-ports <list>', 'ports at which peers may be dialled').default(DEFAULT_PEER_PORTS),
  list('--allow-target <range>', 'private address or CIDR range at which peers and push services may be dialled'),
  count('--max-connections <count>', 'of the gateway').default(DEFAULT_LIMITS.connections),
  count('--client-connections <count>', 'of one client').default(DEFAULT_LIMITS.connectionsPerClient),
  count('--client-dials <count>', "one client's new connections a minute").default(DEFAULT_LIMITS.dialsPerMinute),
  count('--client-rate <bytes>', "one client's bytes a second").default(DEFAULT_LIMITS.bytesPerSecond),
];
