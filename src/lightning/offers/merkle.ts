/** BOLT 12, "Signature Calculation": BIP 340 over a Merkle tree of the TLV records. */
import { sha256, signSchnorr, verifySchnorr } from '../../crypto/index.ts';
import { compareBytes, concatBytes, fromHex, fromUtf8 } from '../../values/bytes.ts';
import { present } from '../../values/errors.ts';
import type { NodeId } from '../../values/ids.ts';
import { encode } from '../../wire/codec.ts';
import { bigSize } from '../../wire/tlv.ts';
import { joinRecords, type Records, SIGNATURES, without } from './records.ts';

type SignedMessage = 'invoice_request' | 'invoice';

function taggedHash(tag: Uint8Array): (message: Uint8Array) => Uint8Array {
  const tagHash = sha256(tag);
  return (message) => sha256(concatBytes(tagHash, tagHash, message));
}

/** Covers every record but the signatures, of which there must be at least one. */
export function merkleRoot(records: Records): Uint8Array {
  const signed = without(records, SIGNATURES);
  const leaf = taggedHash(fromUtf8('LnLeaf'));
  const nonce = taggedHash(concatBytes(fromUtf8('LnNonce'), joinRecords(signed.slice(0, 1))));
  const inner = taggedHash(fromUtf8('LnBranch'));
  const branch = (a: Uint8Array, b: Uint8Array) =>
    inner(compareBytes(a, b) < 0 ? concatBytes(a, b) : concatBytes(b, a));

  let level = signed.map((record) => branch(leaf(joinRecords([record])), nonce(encode(bigSize, record.type))));
  while (level.length > 1) {
    level = level.flatMap((hash, index, hashes) => {
      if (index % 2 === 1) return [];
      const sibling = hashes[index + 1];
      return [sibling ? branch(hash, sibling) : hash];
    });
  }
  return present(level[0], 'a record to sign');
}

const signingHash = (message: SignedMessage, records: Records): Uint8Array =>
  taggedHash(fromUtf8(`lightning${message}signature`))(merkleRoot(records));

export const signRecords = (message: SignedMessage, records: Records, secret: Uint8Array): Uint8Array =>
  signSchnorr(signingHash(message, records), secret);

export const isSignedBy = (message: SignedMessage, records: Records, signature: Uint8Array, signer: NodeId): boolean =>
  verifySchnorr(signature, signingHash(message, records), fromHex(signer).subarray(1));
