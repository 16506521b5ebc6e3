import { towerUpload } from '../../lightning/tower/upload.ts';
import type { Watchtower } from '../../node/ports/watchtower.ts';
import { toUtf8 } from '../../values/bytes.ts';
import { LeydenError } from '../../values/errors.ts';
import { printable } from '../../values/text.ts';
import { encode } from '../../wire/codec.ts';
import { ANONYMOUS, readBounded } from '../http/bounded.ts';

const TIMEOUT_MS = 30_000;
const MAX_REPLY_BYTES = 4096;
const MAX_COMMITMENT_NUMBER = 2 ** 48 - 1;

type Send = (url: string, init: RequestInit) => Response | Promise<Response>;

async function readReply(response: Response): Promise<{ next?: unknown; message?: unknown }> {
  const body = await readBounded(response, MAX_REPLY_BYTES);
  try {
    return (body && JSON.parse(toUtf8(body))) ?? {};
  } catch {
    return {};
  }
}

/** The watchtower of a `leyden serve`, such as `https://example.com/tower`. Throws `invalidArgument` for what is no URL. */
export function towerClient(address: string, send: Send = fetch): Watchtower {
  if (!/^https?:\/\//.test(address) || !URL.canParse(address)) {
    throw new LeydenError('invalidArgument', 'Give the watchtower as a URL, such as https://example.com/tower.');
  }
  const url = new URL(address).href.replace(/\/+$/, '');
  const tower = `The watchtower ${new URL(url).host}`;

  async function post(body: Uint8Array) {
    try {
      const signal = AbortSignal.timeout(TIMEOUT_MS);
      const response = await send(`${url}/v1/states`, { ...ANONYMOUS, method: 'POST', body: body as BodyInit, signal });
      return { ...(await readReply(response)), status: response.status };
    } catch (cause) {
      throw new LeydenError(
        'connectionFailed',
        `${tower} could not be reached. Check its address and your connection.`,
        { cause },
      );
    }
  }

  return {
    url,
    async upload(upload) {
      const { status, next, message } = await post(encode(towerUpload, upload));
      const isNumber = typeof next === 'number' && Number.isInteger(next) && next >= 0 && next <= MAX_COMMITMENT_NUMBER;
      if (status === 200 && isNumber) return next;
      if (status >= 400 && typeof message === 'string')
        throw new LeydenError('serverRefused', `${tower} refused: ${printable(message)}`);
      throw new LeydenError('connectionFailed', `${tower} did not answer as one. Check its address, or try later.`);
    },
  };
}
