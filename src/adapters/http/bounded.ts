/** How to `fetch` from a server that is not trusted. */
import { Writer } from '../../wire/cursor.ts';

/** A server may not send us on to some other machine, such as one inside our own network. */
export const ANONYMOUS = {
  cache: 'no-store',
  credentials: 'omit',
  referrerPolicy: 'no-referrer',
  redirect: 'manual',
} as const;

/** Counts what arrives, after decompression: the headers may lie. `undefined` if it is too much. */
export async function readBounded({ body }: Pick<Response, 'body'>, maxBytes: number): Promise<Uint8Array | undefined> {
  const received = new Writer();
  const reader = body?.getReader();
  for (let chunk = await reader?.read(); chunk && !chunk.done; chunk = await reader?.read()) {
    if (received.length + chunk.value.length > maxBytes) return undefined;
    received.bytes(chunk.value);
  }
  return received.finish();
}
