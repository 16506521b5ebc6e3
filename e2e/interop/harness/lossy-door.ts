import { listenTcp } from '../../../src/adapters/sockets/node.ts';
import type { Socket } from '../../../src/node/ports/sockets.ts';
import { ATTRIBUTION_LENGTH } from '../../../src/wire/messages/channel.ts';
import type { LeydenNode } from './leyden-node.ts';

/**
 * Encryption hides all but a message's length: type, channel, HTLC id, preimage and the attribution record, in
 * BOLT 8's 34 bytes of framing.
 */
const SEALED_FULFIL_LENGTH = 2 + 32 + 8 + 32 + (1 + 3 + ATTRIBUTION_LENGTH) + 34;

/**
 * A second address for a node, on which its next `update_fulfill_htlc` can be lost, with all that it says afterwards.
 * That leaves an HTLC in both commitments whose preimage only the payee knows.
 */
export async function openLossyDoor(node: LeydenNode) {
  let state: 'open' | 'armed' | 'losing' = 'open';
  const sockets: Socket[] = [];
  const server = await listenTcp({ host: '127.0.0.1', port: 0 }, (socket) => {
    if (!node.isRunning) return socket.close();
    sockets.push(socket);
    node.wallet.node.accept({
      listen: (listener) => socket.listen(listener),
      close: () => socket.close(),
      get bufferedBytes() {
        return socket.bufferedBytes;
      },
      send(bytes) {
        if (state === 'armed' && bytes.length === SEALED_FULFIL_LENGTH) state = 'losing';
        if (state !== 'losing') socket.send(bytes);
      },
    });
  });
  return {
    url: server.url,
    loseNextFulfil() {
      state = 'armed';
    },
    hasLostIt: () => state === 'losing',
    /** Ends the damaged connections, and lets new ones work. */
    mend() {
      for (const socket of sockets.splice(0)) socket.close();
      state = 'open';
    },
    close: () => server.close(),
  };
}

export type LossyDoor = Awaited<ReturnType<typeof openLossyDoor>>;
