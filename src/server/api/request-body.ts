import { LeydenError } from '../../values/errors.ts';
import { isJsonObject } from './fields.ts';

export const MAX_BODY_BYTES = 1024 * 1024;

const utf8 = new TextDecoder('utf-8', { fatal: true });

/** The bytes that were signed, or nothing if there are too many. It stops reading at the limit. */
export async function boundedBody({ headers, body }: Request): Promise<Uint8Array | undefined> {
  if (Number(headers.get('content-length')) > MAX_BODY_BYTES) return undefined;
  const reader = body?.getReader();
  const chunks: Uint8Array[] = [];
  try {
    for (let length = 0, chunk = await reader?.read(); chunk && !chunk.done; chunk = await reader?.read()) {
      length += chunk.value.length;
      if (length > MAX_BODY_BYTES) return undefined;
      chunks.push(chunk.value);
    }
  } catch (cause) {
    throw new LeydenError('invalidArgument', 'The body was cut short. Send the request again.', { cause });
  }
  return Buffer.concat(chunks);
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
