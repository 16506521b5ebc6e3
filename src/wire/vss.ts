/** The Versioned Storage Service of LDK: its messages, its errors, and what its `Authorization` header signs. */
import { sha256 } from '../crypto/index.ts';
import { concatBytes, fromUtf8 } from '../values/bytes.ts';
import { blob, integer, optional, type ProtoMessage, plain, protoMessage, repeated, text } from './protobuf.ts';

/** In one list of one message. */
export const MAX_VSS_ITEMS = 1000;

/** Of one request, and so of one reply. */
export const MAX_VSS_BYTES = 16 * 1024 * 1024;

/** One POST. */
export interface VssMethod<Request, Response> {
  readonly path: string;
  readonly request: ProtoMessage<Request>;
  readonly response: ProtoMessage<Response>;
}

const storeId = plain(1, text);
const keyValue = protoMessage({ key: plain(1, text), version: plain(2, integer), value: plain(3, blob) });
const nothing = protoMessage({});

export const getObject = {
  path: '/getObject',
  request: protoMessage({ storeId, key: plain(2, text) }),
  response: protoMessage({ value: optional(2, keyValue) }),
};

export const putObjects = {
  path: '/putObjects',
  request: protoMessage({
    storeId,
    globalVersion: optional(2, integer),
    transactionItems: repeated(3, keyValue, MAX_VSS_ITEMS),
    deleteItems: repeated(4, keyValue, MAX_VSS_ITEMS),
  }),
  response: nothing,
};

export const deleteObject = {
  path: '/deleteObject',
  request: protoMessage({ storeId, keyValue: optional(2, keyValue) }),
  response: nothing,
};

export const listKeyVersions = {
  path: '/listKeyVersions',
  request: protoMessage({
    storeId,
    keyPrefix: optional(2, text),
    pageSize: optional(3, integer),
    pageToken: optional(4, text),
  }),
  response: protoMessage({
    keyVersions: repeated(1, keyValue, MAX_VSS_ITEMS),
    nextPageToken: optional(2, text),
    globalVersion: optional(3, integer),
  }),
};

export const errorResponse = protoMessage({ errorCode: plain(1, integer), message: plain(2, text) });

export const VSS_ERRORS = {
  conflict: { code: 1, status: 409 },
  invalid: { code: 2, status: 400 },
  internal: { code: 3, status: 500 },
  noSuchKey: { code: 4, status: 404 },
  auth: { code: 5, status: 401 },
} as const;

const SIGNING_SALT = 'VSS Signature Authorizer Signing Salt Constant..................';

/** `time` is Unix seconds, in the very digits that the header has. */
export const authorizationHash = (publicKey: Uint8Array, time: string): Uint8Array =>
  sha256(concatBytes(fromUtf8(SIGNING_SALT), publicKey, fromUtf8(time)));
