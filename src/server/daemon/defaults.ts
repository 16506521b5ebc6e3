/** Where a node is found when nothing says otherwise. Light, so that a client can load it cheaply. */
import { NETWORKS, type NetworkName } from '../../bitcoin/networks.ts';

export const DATA_DIR = '.leyden';
export const LOOPBACK = '127.0.0.1';
export const API_PORT = 1747;
/** BOLT 1's port for peers over TCP. */
export const PEER_PORT = 9735;
export const PEER_WEBSOCKET_PORT = 9736;

/** In `{data-dir}/{network}`, while the node runs: one line with its origin, such as `http://localhost:1747`. */
export const API_URL_FILE = 'api_url';

/** The network that an operator means. Our `testnet` is testnet 4, so that name is taken too. */
export function networkSpelled(text: string): NetworkName | undefined {
  const name = text === 'testnet4' ? 'testnet' : text;
  return Object.hasOwn(NETWORKS, name) ? (name as NetworkName) : undefined;
}
