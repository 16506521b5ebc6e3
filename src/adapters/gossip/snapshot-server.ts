import { MAX_SNAPSHOT_BYTES } from '../../lightning/graph/snapshot-format.ts';
import type { SnapshotSource } from '../../node/ports/snapshots.ts';
import { LeydenError } from '../../values/errors.ts';

export interface SnapshotServerOptions {
  /** For the whole download. Two minutes by default, in which a slow phone gets a full mainnet snapshot. */
  readonly timeoutMs?: number;
}

const failed = (what: string, cause?: unknown) =>
  new LeydenError('connectionFailed', `The gossip server ${what}. Check its address and the connection.`, { cause });

/**
 * Snapshots from a Rapid Gossip Sync server, by `GET url/timestamp`; so `url` usually ends in `/snapshot`.
 * Throws `invalidArgument` unless it is an HTTP or HTTPS URL. A fetch rejects with `connectionFailed`.
 */
export function snapshotServer(url: string, { timeoutMs = 120_000 }: SnapshotServerOptions = {}): SnapshotSource {
  if (!/^https?:\/\/[^\s?#/][^\s?#]*$/i.test(url)) {
    throw new LeydenError('invalidArgument', 'Give the gossip server as a URL like https://example.com/snapshot.');
  }
  const base = url.replace(/\/$/, '');
  return async (since, stop) => {
    stop.throwIfAborted();
    const request = new AbortController();
    const abort = () => request.abort();
    const timer = setTimeout(abort, timeoutMs);
    stop.addEventListener('abort', abort);
    try {
      const response = await fetch(`${base}/${since}`, {
        signal: request.signal,
        cache: 'no-store',
        credentials: 'omit',
        // A server may not send us on to some other machine, such as one inside our own network.
        redirect: 'error',
      });
      if (response.status !== 200 || !response.body) throw failed(`answered with status ${response.status}`);
      return await readBounded(response.body);
    } catch (error) {
      if (error instanceof LeydenError) throw error;
      throw failed(request.signal.aborted ? 'took too long' : 'could not be reached, or broke off', error);
    } finally {
      clearTimeout(timer);
      stop.removeEventListener('abort', abort);
      abort();
    }
  };
}

/** Filling megabytes of new memory takes a while, and a payment must not wait for all of it. */
const BYTES_AT_ONCE = 512 * 1024;

/** Counts what arrives, after decompression: the headers may lie. */
async function readBounded(body: ReadableStream<Uint8Array>): Promise<Uint8Array> {
  const reader = body.getReader();
  const chunks: Uint8Array[] = [];
  let length = 0;
  for (let chunk = await reader.read(); !chunk.done; chunk = await reader.read()) {
    length += chunk.value.length;
    if (length > MAX_SNAPSHOT_BYTES) throw failed(`sent more than the ${MAX_SNAPSHOT_BYTES} bytes allowed`);
    chunks.push(chunk.value);
  }
  const whole = new Uint8Array(length);
  let filled = 0;
  let pauseAt = BYTES_AT_ONCE;
  for (const chunk of chunks) {
    if (filled + chunk.length > pauseAt) {
      await new Promise((resolve) => setTimeout(resolve));
      pauseAt = filled + chunk.length + BYTES_AT_ONCE;
    }
    whole.set(chunk, filled);
    filled += chunk.length;
  }
  return whole;
}
