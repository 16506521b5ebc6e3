export interface SocketListener {
  /** The next bytes of the stream, in pieces of any size. The listener may keep them. */
  data(bytes: Uint8Array): void;
  /** Called once, whichever side ended the connection, and never from inside `send` or `close`. */
  closed(reason: string): void;
}

/** An open, ordered byte stream: TCP, TLS or WebSocket. */
export interface Socket {
  /**
   * For a caller from the public internet, whose limits it counts against: its IPv4 address, or its /64 of IPv6.
   * Absent where the address says nothing of the caller, as with a proxy or Tor on our own machine or network.
   */
  readonly origin?: string;
  /** Starts delivery. Whatever arrived earlier, even the close, is delivered first. Call it once. */
  listen(listener: SocketListener): void;
  /** Does nothing once the socket is closed. */
  send(bytes: Uint8Array): void;
  /** Bytes that were sent but have not left yet. */
  readonly bufferedBytes: number;
  /** Ends the connection after what was already sent. */
  close(): void;
}

/** Opens a socket to a `ws://`, `wss://`, `tcp://` or `tls://` URL, or rejects with `connectionFailed`. */
export type Dial = (url: string) => Promise<Socket>;
