/** Sockets over Node.js's TCP and TLS streams. */
import { connect as connectTcp, isIP, type Socket as Stream } from 'node:net';
import { connect as connectTls } from 'node:tls';
import type { Socket } from '../../node/ports/sockets.ts';
import { dialWithin } from './dialling.ts';
import { LINGER_MS, MAX_TEXT_BYTES } from './limits.ts';
import { asSocket, asTextSocket, Link } from './link.ts';
import type { TextSocket } from './text-socket.ts';

const NEWLINE = 0x0a;

/** A name with several addresses fails with an error that has a code and no message. */
const causeOf = (error: NodeJS.ErrnoException): string => error.message || error.code || error.name;

function linkOver<Item extends Uint8Array | string>(stream: Stream, write: (item: Item) => void): Link<Item> {
  const link = new Link({
    write,
    bufferedBytes: () => stream.writableLength,
    end() {
      if (stream.destroyed) return;
      const linger = setTimeout(() => stream.destroy(), LINGER_MS).unref();
      stream.once('close', () => clearTimeout(linger));
      stream.end();
    },
  });
  // A payment is several round trips of small messages, and Nagle's algorithm would hold back each of them.
  stream.setNoDelay(true);
  stream.on('error', (error) => link.end(`The connection broke: ${causeOf(error)}.`));
  for (const event of ['end', 'close']) stream.on(event, () => link.end('The other side closed the connection.'));
  return link;
}

export function socketOverStream(stream: Stream): Socket {
  const link = linkOver<Uint8Array>(stream, (bytes) => stream.write(bytes));
  // Not the Buffer itself, whose `slice` shares memory where a Uint8Array's copies.
  stream.on('data', (chunk: Buffer) => link.receive(new Uint8Array(chunk.buffer, chunk.byteOffset, chunk.length)));
  return asSocket(link);
}

/** One message a line. Blank lines are skipped. */
export function textSocketOverStream(stream: Stream): TextSocket {
  const link = linkOver<string>(stream, (text) => stream.write(`${text}\n`));
  const decoder = new TextDecoder();
  let line = '';
  let lineBytes = 0;
  stream.on('data', (chunk: Buffer) => {
    for (let start = 0; start < chunk.length && link.isOpen; ) {
      const newline = chunk.indexOf(NEWLINE, start);
      const end = newline < 0 ? chunk.length : newline;
      lineBytes += end - start;
      if (lineBytes > MAX_TEXT_BYTES) return link.end('The other side sent a message that is too large.');
      line += decoder.decode(chunk.subarray(start, end), { stream: newline < 0 });
      if (newline < 0) return;
      const text = line.endsWith('\r') ? line.slice(0, -1) : line;
      line = '';
      lineBytes = 0;
      start = end + 1;
      if (text) link.receive(text);
    }
  });
  return asTextSocket(link);
}

/** Connects to a `tcp://` or `tls://` address, or rejects with `connectionFailed`. Certificates are checked. */
export function openStream<T>(address: URL, wrap: (open: Stream) => T): Promise<T> {
  return dialWithin(address.href, (opened, failed) => {
    if (!address.port) throw new Error('the address has no port');
    const host = address.hostname.replace(/^\[(.*)\]$/, '$1');
    const port = Number(address.port);
    const secure = address.protocol === 'tls:';
    const stream = secure
      ? connectTls({ host, port, servername: isIP(host) ? undefined : host })
      : connectTcp({ host, port });
    stream.once(secure ? 'secureConnect' : 'connect', () => opened(wrap(stream)));
    stream.on('error', (error) => failed(causeOf(error)));
    return () => stream.destroy();
  });
}
