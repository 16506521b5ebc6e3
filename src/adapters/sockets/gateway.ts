/** TCP peers for a platform that has only WebSockets. */
import type { Dial } from '../../node/ports/sockets.ts';
import { LeydenError } from '../../values/errors.ts';
import { parseAddress } from './dialling.ts';

/**
 * Sends `tcp://host:port` to `{gatewayUrl}/v1/{host, with _ for .}/{port}`, as `leyden serve` and other Lightning
 * WebSocket proxies expect it, and every other address to `direct`. A gateway that cannot reach the peer says why as
 * it closes the socket. Throws `invalidArgument` unless `gatewayUrl` is a `ws://` or `wss://` URL.
 */
export function dialThroughGateway(gatewayUrl: string, direct: Dial): Dial {
  if (!/^wss?:\/\/[^\s?#/][^\s?#]*$/i.test(gatewayUrl)) {
    throw new LeydenError('invalidArgument', 'Give the gateway as a URL like wss://example.com.');
  }
  const base = gatewayUrl.replace(/\/$/, '');
  return async (url) => {
    if (!/^tcp:/i.test(url)) return direct(url);
    const { hostname, port } = parseAddress(url, ['tcp']);
    if (!port) throw new LeydenError('connectionFailed', `Cannot dial ${url}. Add the port, which is usually 9735.`);
    const host = hostname.replace(/^\[(.*)\]$/, '$1').replaceAll('.', '_');
    return direct(`${base}/v1/${host}/${port}`);
  };
}
