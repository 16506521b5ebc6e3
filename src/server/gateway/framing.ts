/** How a WebSocket's messages and a TCP stream's bytes turn into each other. */
import type { WebSocket } from 'ws';

const NEWLINE = 0x0a;
const SPACE = 0x20;

export interface Framing {
  /** The bytes for the target that stand for a message of the client's. */
  toTarget(message: Buffer): Buffer;
  /** Sends the target's next bytes to the client. */
  toClient(chunk: Buffer): void;
}

/** BOLT 8 is a stream, so a message means nothing. */
export const byteFraming = (client: Pick<WebSocket, 'send'>): Framing => ({
  toTarget: (message) => message,
  toClient: (chunk) => client.send(chunk),
});

/**
 * Electrum has one payload a message over WebSocket, and one a line over TCP.
 * A line goes out in fragments as it arrives, so the gateway never holds a whole reply.
 */
export function lineFraming(client: Pick<WebSocket, 'send'>): Framing {
  let inLine = false;
  return {
    toTarget(message) {
      const line = Buffer.concat([message, Buffer.of(NEWLINE)]);
      // In JSON a line break can only be white space.
      for (let at = message.indexOf(NEWLINE); at >= 0; at = message.indexOf(NEWLINE, at + 1)) line[at] = SPACE;
      return line;
    },
    toClient(chunk) {
      for (let start = 0; start < chunk.length; ) {
        const newline = chunk.indexOf(NEWLINE, start);
        const fin = newline >= 0;
        const end = fin ? newline : chunk.length;
        if (inLine || end > start) client.send(chunk.subarray(start, end), { binary: false, fin });
        inLine = !fin;
        start = end + 1;
      }
    },
  };
}
