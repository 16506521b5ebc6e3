import { LeydenError } from '../../values/errors.ts';
import { isJsonObject } from './fields.ts';

export const MAX_BODY_BYTES = 1024 * 1024;
/** A client that is cut off while it is sending sees a reset, and not our refusal. So this much is read and dropped. */
const MAX_DRAINED_BYTES = 16 * MAX_BODY_BYTES;

const utf8 = new TextDecoder('utf-8', { fatal: true });

/**
 * The bytes that were signed, or nothing if there are too many. No more than the limit is ever kept. Without `keep`
 * they are only counted, so that a stranger's unfinished requests hold no memory.
 */
export async function boundedBody({ body }: Request, { keep }: { keep: boolean }): Promise<Uint8Array | undefined> {
  const reader = body?.getReader();
  const chunks: Uint8Array[] = [];
  let length = 0;
  try {
    while (reader && length <= MAX_DRAINED_BYTES) {
      const { value } = await reader.read();
      if (!value) break;
      length += value.length;
      if (keep && length <= MAX_BODY_BYTES) chunks.push(value);
    }
  } catch (cause) {
    throw new LeydenError('invalidArgument', 'The body was cut short. Send the request again.', { cause });
  }
  return length <= MAX_BODY_BYTES ? Buffer.concat(chunks) : undefined;
}

function parseJson(body: Uint8Array): unknown {
  try {
    return JSON.parse(utf8.decode(body));
  } catch {
    return undefined;
  }
}

/** Without the `nonce`, which is there only to be signed. An empty body has no fields. Throws `invalidArgument`. */
export function fieldsIn(body: Uint8Array): Record<string, unknown> {
  const json = body.length === 0 ? {} : parseJson(body);
  if (!isJsonObject(json)) throw new LeydenError('invalidArgument', 'The body must be a JSON object, in UTF-8.');
  const { nonce: _nonce, ...fields } = json;
  return fields;
}
