/** A justice kit is filed and encrypted under the id of its revoked commitment, which a tower learns only from a breach. */
import { transaction } from '../../bitcoin/transaction.ts';
import { decrypt, encrypt } from '../../crypto/index.ts';
import { concatBytes, EMPTY, fromHex } from '../../values/bytes.ts';
import { hasCode } from '../../values/errors.ts';
import type { Txid } from '../../values/ids.ts';
import { decode, encode, list, rest, sized, struct, u8, u16 } from '../../wire/codec.ts';
import { deriveKey } from '../keys/node-keys.ts';
import { type JusticeKit, LADDER_FEERATES, type Ladder, MAX_COVERED_HTLCS } from './justice-kit.ts';

export interface SealedKit {
  readonly hint: Uint8Array;
  /** A nonce, then ChaCha20-Poly1305. */
  readonly sealed: Uint8Array;
}

export const HINT_BYTES = 16;
export const NONCE_BYTES = 12;

/** Kits are padded to a multiple of this, so that one with an HTLC looks like one without. */
const PADDING_BYTES = 2560;

const contents = struct({ ladders: list(u8, list(u8, sized(u16, transaction))), padding: rest });

export const hintOf = (txid: Txid): Uint8Array => deriveKey(fromHex(txid), 'tower-hint').slice(0, HINT_BYTES);

const keyOf = (txid: Txid): Uint8Array => deriveKey(fromHex(txid), 'tower-key');

/** `nonce` must be random: a kit may be sealed again, by a signer that never signs twice alike. */
export function sealKit({ txid, ladders }: JusticeKit, nonce: Uint8Array): SealedKit {
  const bare = encode(contents, { ladders, padding: EMPTY });
  const padded = new Uint8Array(Math.ceil(bare.length / PADDING_BYTES) * PADDING_BYTES);
  padded.set(bare);
  return { hint: hintOf(txid), sealed: concatBytes(nonce, encrypt(keyOf(txid), nonce, EMPTY, padded)) };
}

/**
 * The ladders that punish `breach`. Anyone can upload anything, so whatever does not spend an output of `breach` and
 * nothing else is left out: a tower is nobody's relay.
 */
export function openKit(breach: Txid, sealed: Uint8Array): Ladder[] {
  if (sealed.length < NONCE_BYTES) return [];
  const plain = decrypt(keyOf(breach), sealed.subarray(0, NONCE_BYTES), EMPTY, sealed.subarray(NONCE_BYTES));
  if (!plain) return [];
  const isLadder = (ladder: Ladder) =>
    ladder.length > 0 &&
    ladder.length <= LADDER_FEERATES.length &&
    ladder.every(({ inputs }) => inputs.length === 1 && inputs[0]?.outpoint.txid === breach);
  try {
    return decode(contents, plain)
      .ladders.filter(isLadder)
      .slice(0, 1 + MAX_COVERED_HTLCS);
  } catch (error) {
    if (hasCode(error, 'malformed')) return [];
    throw error;
  }
}
