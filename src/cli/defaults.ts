/** The defaults and the options that several subcommands share. */
import { InvalidArgumentError, Option } from 'commander';
import type { NetworkName } from '../bitcoin/networks.ts';
import { networkSpelled } from '../server/daemon/defaults.ts';

export {
  API_PORT,
  API_URL_FILE,
  DATA_DIR,
  LOOPBACK,
  PEER_PORT,
  PEER_WEBSOCKET_PORT,
} from '../server/daemon/defaults.ts';

export const SANDBOX_PORT = 1746;
export const SERVE_PORT = 1748;

export function parsePort(text: string): number {
  if (!/^\d+$/.test(text) || Number(text) > 65535) throw new InvalidArgumentError('Give a number from 0 to 65535.');
  return Number(text);
}

function parseNetwork(text: string): NetworkName {
  const network = networkSpelled(text);
  if (!network) throw new InvalidArgumentError('Give mainnet, testnet, signet or regtest.');
  return network;
}

/** One that is also read from the environment: `--peer-port` from `LEYDEN_PEER_PORT`. */
export function option(flags: string, description: string): Option {
  const made = new Option(flags, description);
  return made.env(`LEYDEN_${made.name().toUpperCase().replaceAll('-', '_')}`);
}

export const portOption = (description: string): Option =>
  new Option('--port <port>', description).env('PORT').argParser(parsePort);

export const dataDirOption = (description: string): Option =>
  new Option('--data-dir <folder>', description).env('LEYDEN_DATA_DIR');

/** It has no default: nobody should find out afterwards which coins were at stake. */
export const networkOption = (): Option =>
  new Option('--network <name>', 'mainnet, testnet (also testnet4), signet or regtest')
    .env('LEYDEN_NETWORK')
    .argParser(parseNetwork);
