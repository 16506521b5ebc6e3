/** BOLT 3's compact storage of every secret that the counterparty has revealed. */
import { deriveCommitmentSecret } from '../../crypto/index.ts';
import { equalBytes } from '../../values/bytes.ts';
import { type Codec, repeated, struct, u48 } from '../../wire/codec.ts';
import { bytes32 } from '../../wire/fields.ts';

export const INDEX_BITS = 48;

/** Commitments count up from 0, and the indices of their secrets count down. */
export const secretIndex = (commitmentNumber: number): number => 2 ** INDEX_BITS - 1 - commitmentNumber;

interface Revealed {
  readonly number: number;
  readonly secret: Uint8Array;
}

/** Oldest first, and only those that no later secret can derive: at most 49. */
export type Revocations = readonly Revealed[];

export const storedRevocations: Codec<Revocations> = repeated(struct({ number: u48, secret: bytes32 }));

/** The trailing zeros of the secret's index. It derives the 2^bits secrets that end with itself. */
function bitsOf(number: number): number {
  let bits = 0;
  while (bits < INDEX_BITS && secretIndex(number) % 2 ** (bits + 1) === 0) bits++;
  return bits;
}

const derive = (from: Revealed, number: number): Uint8Array =>
  deriveCommitmentSecret(from.secret, bitsOf(from.number), secretIndex(number));

/** How many commitments are revoked, which is also the number of the next to be. */
export const revokedCount = (revocations: Revocations): number => (revocations.at(-1)?.number ?? -1) + 1;

/** Adds the next secret, or returns `undefined` if it is not from the same seed as the earlier ones. */
export function withRevocation(revocations: Revocations, secret: Uint8Array): Revocations | undefined {
  const revealed = { number: revokedCount(revocations), secret };
  const firstDerivable = revealed.number + 1 - 2 ** bitsOf(revealed.number);
  const replaced = revocations.filter(({ number }) => number >= firstDerivable);
  if (!replaced.every((old) => equalBytes(derive(revealed, old.number), old.secret))) return undefined;
  return [...revocations.slice(0, revocations.length - replaced.length), revealed];
}

/** The secret of a commitment, or `undefined` if it is not revoked. */
export function revocationSecret(revocations: Revocations, commitmentNumber: number): Uint8Array | undefined {
  const from = revocations.find(({ number }) => number >= commitmentNumber);
  return from && derive(from, commitmentNumber);
}
