import { WebSocketServer } from 'ws';
import { textSocketOverWebSocket } from '../../adapters/sockets/websocket.ts';
import type { Upgrade } from '../../server/http-server.ts';
import { MAX_CONTENT_LENGTH } from '../../wallet/nwc/envelope.ts';
import { Relay } from './relay.ts';

export const RELAY_PATH = '/relay';

/** Serves a new relay. Pages of any origin may use it, as they may any relay: that is how a web app connects. */
export function relayUpgrade(): Upgrade {
  const relay = new Relay();
  const server = new WebSocketServer({
    noServer: true,
    clientTracking: false,
    path: RELAY_PATH,
    maxPayload: 2 * MAX_CONTENT_LENGTH,
  });
  return (request, stream, head) =>
    server.handleUpgrade(request, stream, head, (webSocket) => relay.accept(textSocketOverWebSocket(webSocket)));
}
