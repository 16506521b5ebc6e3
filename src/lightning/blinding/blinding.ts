/** BOLT 4, "Route Blinding": making a path, and reading one hop of it. For payments and onion messages alike. */
import {
  decrypt,
  ecdh,
  encrypt,
  hmacSha256,
  multiplyPublicKey,
  multiplySecret,
  publicKey,
  sha256,
} from '../../crypto/index.ts';
import { concatBytes, EMPTY, fromHex, fromUtf8 } from '../../values/bytes.ts';
import { hasCode, present } from '../../values/errors.ts';
import type { NodeId } from '../../values/ids.ts';
import { decode, encode } from '../../wire/codec.ts';
import type { BlindedHop, ResolvedPath } from './path.ts';
import { type RecipientData, recipientData } from './recipient-data.ts';

const ZERO_NONCE = new Uint8Array(12);
/** The longest padding whose length takes one byte. From there on, a record grows by two more. */
const MAX_SHORT_PADDING = 0xfc;

const rho = (sharedSecret: Uint8Array): Uint8Array => hmacSha256(fromUtf8('rho'), sharedSecret);
const nodeTweak = (sharedSecret: Uint8Array): Uint8Array => hmacSha256(fromUtf8('blinded_node_id'), sharedSecret);
const pathTweak = (pathKey: Uint8Array, sharedSecret: Uint8Array): Uint8Array =>
  sha256(concatBytes(pathKey, sharedSecret));

export interface PathNode<Data = RecipientData> {
  readonly nodeId: NodeId;
  readonly data: Data;
}

/** As `blindPath`, for data that is already encoded. It is not padded. */
export function sealPath(sessionKey: Uint8Array, nodes: readonly PathNode<Uint8Array>[]): ResolvedPath {
  let secret = sessionKey;
  const hops = nodes.map(({ nodeId, data }): BlindedHop => {
    const sharedSecret = ecdh(secret, fromHex(nodeId));
    secret = multiplySecret(secret, pathTweak(publicKey(secret), sharedSecret));
    return {
      blindedNodeId: multiplyPublicKey(fromHex(nodeId), nodeTweak(sharedSecret)),
      encryptedData: encrypt(rho(sharedSecret), ZERO_NONCE, EMPTY, data),
    };
  });
  return { introduction: present(nodes[0], 'the first node of a path').nodeId, pathKey: publicKey(sessionKey), hops };
}

/** Each node's data, encoded and brought to one length. */
function padded(nodes: readonly PathNode[]): PathNode<Uint8Array>[] {
  const lengths = nodes.map(({ data }) => encode(recipientData, { ...data, padding: undefined }).length);
  const longest = Math.max(...lengths);
  const gaps = lengths.map((length) => longest - length);
  // No record is one byte long, so as soon as one node needs padding, all get some. If any needs the longer form of
  // the length, all get that.
  const extra = gaps.some((gap) => gap > MAX_SHORT_PADDING) ? MAX_SHORT_PADDING + 1 : 0;
  const isEven = gaps.every((gap) => gap === 0);
  return nodes.map(({ nodeId, data }, index) => {
    const padding = isEven ? undefined : new Uint8Array(extra + (gaps[index] ?? 0));
    return { nodeId, data: encode(recipientData, { ...data, padding }) };
  });
}

/**
 * The path through `nodes`, from the introduction node to the recipient, padded so that all its hops look alike.
 * `sessionKey` must be a fresh random secret: two paths with the same one could be linked.
 */
export const blindPath = (sessionKey: Uint8Array, nodes: readonly PathNode[]): ResolvedPath =>
  sealPath(sessionKey, padded(nodes));

export interface UnblindedHop {
  readonly data: RecipientData;
  /** What the next node must be given, with any override already applied. */
  readonly nextPathKey: Uint8Array;
}

/**
 * Reads our hop of a path. It answers `undefined` if the data is not for us, is malformed, or requires something that
 * we do not know. `pathKey` must be a point on the curve.
 */
export function unblindHop(
  nodeSecret: Uint8Array,
  pathKey: Uint8Array,
  encryptedData: Uint8Array,
): UnblindedHop | undefined {
  const sharedSecret = ecdh(nodeSecret, pathKey);
  const plaintext = decrypt(rho(sharedSecret), ZERO_NONCE, EMPTY, encryptedData);
  if (!plaintext) return undefined;
  try {
    const data = decode(recipientData, plaintext);
    if (data.allowedFeatures) return undefined;
    const nextPathKey = data.nextPathKeyOverride ?? multiplyPublicKey(pathKey, pathTweak(pathKey, sharedSecret));
    return { data, nextPathKey };
  } catch (error) {
    if (!hasCode(error, 'malformed')) throw error;
    return undefined;
  }
}

/** The secret of our blinded node id on a path, which opens an onion that came with `pathKey`. */
export const blindedNodeSecret = (nodeSecret: Uint8Array, pathKey: Uint8Array): Uint8Array =>
  multiplySecret(nodeSecret, nodeTweak(ecdh(nodeSecret, pathKey)));
