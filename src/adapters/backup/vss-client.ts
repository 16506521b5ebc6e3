import { publicKey, sign } from '../../crypto/index.ts';
import type { BackupServer } from '../../node/ports/backup-server.ts';
import type { Clock } from '../../node/ports/environment.ts';
import { EMPTY, toHex } from '../../values/bytes.ts';
import { LeydenError } from '../../values/errors.ts';
import { printable } from '../../values/text.ts';
import type { ProtoMessage } from '../../wire/protobuf.ts';
import {
  authorizationHash,
  errorResponse,
  getObject,
  listKeyVersions,
  MAX_VSS_BYTES,
  putObjects,
  VSS_ERRORS,
  type VssMethod,
} from '../../wire/vss.ts';
import { ANONYMOUS, readBounded } from '../http/bounded.ts';

export interface VssClientOptions {
  /** Up to the method's name, such as `https://example.com/vss`. */
  readonly url: string;
  readonly storeId: string;
  /** Signs `Authorization`. Its public key is the user, to the server. */
  readonly secret: Uint8Array;
  readonly clock: Clock;
  readonly fetch?: (url: string, init: RequestInit) => Response | Promise<Response>;
}

const TIMEOUT_MS = 20_000;
/** A large put gets more time, at the pace of a poor mobile connection. */
const SLOWEST_BYTES_PER_MS = 16;
/** One signature serves this long, which spares both sides the curve on each payment. */
const SIGNATURE_REUSE_SECONDS = 60;

/** `Authorization` for VSS's signature scheme. It names no server and no request, so treat it as a password. */
export function vssAuthorization(secret: Uint8Array, unixSeconds: number): string {
  const key = publicKey(secret);
  return `${toHex(key)}${toHex(sign(authorizationHash(key, `${unixSeconds}`), secret))}${unixSeconds}`;
}

/** A store on any VSS server that takes signatures. It never retries: only the caller knows what a repeat means. */
export function vssClient({ url, storeId, secret, clock, fetch: send = fetch }: VssClientOptions): BackupServer {
  if (!/^https?:\/\//.test(url) || !URL.canParse(url)) {
    throw new LeydenError('invalidArgument', 'Give the backup server as a URL, such as https://example.com/vss.');
  }
  const server = `The backup server ${new URL(url).host}`;
  const unreachable = (what: string, cause?: unknown) =>
    new LeydenError('backupUnreachable', `${server} ${what}`, { cause });
  const notVss = (cause?: unknown) => unreachable('did not answer as one. Check its address, or try later.', cause);
  let signed: { at: number; header: string } | undefined;

  function authorization(): string {
    const at = Math.floor(clock.now() / 1000);
    if (!signed || Math.abs(at - signed.at) >= SIGNATURE_REUSE_SECONDS) {
      signed = { at, header: vssAuthorization(secret, at) };
    }
    return signed.header;
  }

  async function post(path: string, request: Uint8Array): Promise<{ status: number; body: Uint8Array | undefined }> {
    const headers = { authorization: authorization(), 'content-type': 'application/octet-stream' };
    const aborter = new AbortController();
    const cancel = clock.after(TIMEOUT_MS + request.length / SLOWEST_BYTES_PER_MS, () => aborter.abort());
    try {
      const init = { ...ANONYMOUS, method: 'POST', headers, body: request as BodyInit, signal: aborter.signal };
      const response = await send(url.replace(/\/*$/, path), init);
      const body = await readBounded(response, MAX_VSS_BYTES);
      if (!body) aborter.abort();
      return { status: response.status, body };
    } catch (cause) {
      if (aborter.signal.aborted) throw unreachable('took too long to answer. Try again later.', cause);
      throw unreachable('could not be reached. Check its address and your connection.', cause);
    } finally {
      cancel();
    }
  }

  function read<T>(message: ProtoMessage<T>, body: Uint8Array): T {
    try {
      return message.decode(body);
    } catch (cause) {
      throw notVss(cause);
    }
  }

  /** `undefined` is "no such key". An error counts only if status and body agree, so a proxy's 404 is not one. */
  async function call<In, Out>(method: VssMethod<In, Out>, request: In): Promise<Out | undefined> {
    const { status, body } = await post(method.path, method.request.encode(request));
    // Some text is valid protobuf, and must not pass for the empty reply that says a put is safe.
    if (!body || (status === 200 && method.path === putObjects.path && body.length > 0)) throw notVss();
    if (status === 200) return read(method.response, body);
    if (status >= 500 || status === 429) throw unreachable(`is out of order or busy (${status}). Try again later.`);
    if (status === 413) throw new LeydenError('serverRefused', `${server} takes no request this large.`);
    const { errorCode, message } = read(errorResponse, body);
    const is = (error: { code: number; status: number }) => error.code === errorCode && error.status === status;
    if (is(VSS_ERRORS.noSuchKey) && method.path === getObject.path) return undefined;
    if (is(VSS_ERRORS.conflict)) throw new LeydenError('backupConflict', `${server} holds another version.`);
    if (!is(VSS_ERRORS.invalid) && !is(VSS_ERRORS.auth)) throw notVss();
    throw new LeydenError('serverRefused', `${server} refused: ${printable(message)}`);
  }

  return {
    async get(key) {
      const reply = await call(getObject, { storeId, key });
      if (reply && reply.value?.key !== key) throw notVss();
      return reply?.value;
    },
    async put({ globalVersion, items, deletes = [] }) {
      const deleteItems = deletes.map(({ key, version }) => ({ key, version, value: EMPTY }));
      await call(putObjects, { storeId, globalVersion, transactionItems: items, deleteItems });
    },
    async list({ prefix, pageSize, token } = {}) {
      const request = { storeId, keyPrefix: prefix, pageSize: pageSize || undefined, pageToken: token || undefined };
      const reply = await call(listKeyVersions, request);
      // Without this, any empty 200 would read as an empty store.
      if (!reply || (!token && reply.globalVersion === undefined)) throw notVss();
      return {
        keys: reply.keyVersions.map(({ key, version }) => ({ key, version })),
        next: reply.nextPageToken || undefined,
        globalVersion: reply.globalVersion,
      };
    },
  };
}
