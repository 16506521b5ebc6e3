export interface TextSocketListener {
  /** One whole message. */
  message(text: string): void;
  /** Called once, whichever side ended the connection, and never from inside `send` or `close`. */
  closed(reason: string): void;
}

/** An open connection that carries whole text messages: one a WebSocket message, or one a line. */
export interface TextSocket {
  /** Starts delivery. Whatever arrived earlier, even the close, is delivered first. Call it once. */
  listen(listener: TextSocketListener): void;
  /** `text` has no line break. Does nothing once the socket is closed, and closes it if the other side never reads. */
  send(text: string): void;
  /** Ends the connection after what was already sent. */
  close(): void;
}

/** Opens a socket to a `ws://`, `wss://`, `tcp://` or `tls://` URL, or rejects with `connectionFailed`. */
export type DialText = (url: string) => Promise<TextSocket>;
