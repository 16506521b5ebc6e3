/** For the name lookup, TCP, TLS and the WebSocket upgrade together, on a poor mobile network. */
export const CONNECT_TIMEOUT_MS = 15_000;

/** How long a closed socket may take to send what is left, before it is torn down. */
export const LINGER_MS = 2_000;

/** Core Lightning reads no larger WebSocket frame. */
export const MAX_SENT_FRAME_BYTES = 16 * 1024;

/** Room for a proxy that joins many of the largest Lightning messages into one frame. */
export const MAX_RECEIVED_FRAME_BYTES = 1024 * 1024;

/** Room for Electrum's answer with a transaction that fills a block: 4 MB, in hex. */
export const MAX_TEXT_BYTES = 16 * 1024 * 1024;

/** The most that waits for a text socket's listener to start, or for its reader. */
export const MAX_BACKLOG_BYTES = 2 * MAX_TEXT_BYTES;

/** The most that waits for a byte socket's listener. Any stranger may be kept waiting, and has only 50 bytes to say. */
export const MAX_EARLY_BYTES = 256 * 1024;

/** What a waiting piece is charged beyond its length, so that empty and tiny ones are bounded too. */
export const BYTES_PER_PIECE = 256;

/** With more than this unsent, a WebSocket's pings go unanswered: the other side may not be reading at all. */
export const MAX_UNSENT_FOR_PONG = 64 * 1024;
