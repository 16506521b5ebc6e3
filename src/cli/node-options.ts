/** The flags of `leyden node`. None has a default here, since that would win over the TOML file. */
import { Option } from 'commander';
import {
  API_PORT,
  DATA_DIR,
  dataDirOption,
  LOOPBACK,
  networkOption,
  option,
  PEER_PORT,
  PEER_WEBSOCKET_PORT,
  parsePort,
  portOption,
} from './defaults.ts';

const addUrls = (text: string, earlier: string[] = []): string[] => [
  ...earlier,
  ...text.split(/[\s,]+/).filter(Boolean),
];

export const nodeOptions = (): Option[] => [
  networkOption(),
  option('--electrum <url>', 'Electrum server; repeat it for failover').argParser(addUrls),
  dataDirOption(`where the node keeps its seed, keys and database (default: ${DATA_DIR})`),
  option('--config <file>', 'TOML settings (default: leyden.toml in the data folder)'),
  option('--database <url>', 'PostgreSQL database to use instead of SQLite'),
  portOption(`port of the API (default: ${API_PORT})`),
  option('--host <address>', `address to listen on (default: ${LOOPBACK})`),
  option('--peer-host <address>', 'address to listen on for peers (default: that of --host)'),
  option('--peer-port <port>', `port for peers over TCP (default: ${PEER_PORT})`).argParser(parsePort),
  option('--peer-ws-port <port>', `port for peers over WebSocket (default: ${PEER_WEBSOCKET_PORT})`).argParser(
    parsePort,
  ),
  option('--tls-cert <file>', 'PEM certificate chain, for the API and for peers over WebSocket'),
  option('--tls-key <file>', 'its PEM private key'),
  option('--log-level <level>', 'debug, info, warn or error (default: info)'),
  option('--metrics-token <token>', 'bearer token for /metrics, which then includes amounts'),
  option('--snapshots <url>', "Rapid Gossip Sync server to fetch the network's graph from"),
  option('--tower <url>', 'watchtower to punish a cheat while the node is down'),
  option('--doh <url>', 'DNS over HTTPS server, for paying names'),
  option('--backup <url>', 'VSS server that gets an encrypted copy of each new state before peers do'),
  new Option('--restore', 'first restore from --backup, taking over from the device that wrote it'),
  new Option('--accept-stale', 'with --restore: go ahead although that backup was turned off'),
];
