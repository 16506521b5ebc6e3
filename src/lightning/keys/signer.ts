import type { InputToSign } from '../../bitcoin/sighash.ts';
import { present } from '../../values/errors.ts';

/** The points from which BOLT 3 derives one side's keys for each commitment. */
export interface Basepoints {
  readonly revocation: Uint8Array;
  readonly payment: Uint8Array;
  readonly delayedPayment: Uint8Array;
  readonly htlc: Uint8Array;
}

/** Which of a channel's keys is to sign. */
export type SigningKey =
  | { readonly kind: 'funding' | 'payment' }
  | { readonly kind: 'htlc' | 'delayedPayment'; readonly commitmentPoint: Uint8Array }
  | { readonly kind: 'revocation'; readonly commitmentSecret: Uint8Array };

/**
 * Holds the secrets of one channel.
 * A method may return `undefined` for "not yet". The node then changes nothing, and asks the same question again once
 * the `Signer` says that it is ready.
 */
export interface ChannelSigner {
  readonly fundingKey: Uint8Array;
  readonly basepoints: Basepoints;
  /** Commitments are numbered upwards from 0. */
  commitmentPoint(commitmentNumber: number): Uint8Array | undefined;
  /** Asked only for a commitment that the node is revoking, or has revoked. */
  releaseCommitmentSecret(commitmentNumber: number): Uint8Array | undefined;
  /** One 64-byte signature for each input. With `entropy`, signing again gives other signatures. */
  sign(key: SigningKey, inputs: readonly InputToSign[], entropy?: Uint8Array): readonly Uint8Array[] | undefined;
  /** The funding key's signature on a `channel_announcement`, given all of that message after its signatures. */
  signAnnouncement(contents: Uint8Array): Uint8Array | undefined;
}

/** Holds the secrets of all channels, for instance in another process or on a device. */
export interface Signer {
  /** The same `keysId` must give the same keys for ever. */
  channel(keysId: Uint8Array): ChannelSigner;
  /** A signer that ever answers "not yet" calls `listener` whenever it has more answers. */
  onReady?(listener: () => void): () => void;
}

/** Abandons a transition. Transitions change nothing until they return, so it can simply be run again. */
export class SignerNotReady extends Error {
  constructor() {
    super('The signer is not ready yet.');
  }
}

/** A signer's answer, or the end of this attempt. */
export function answered<T>(answer: T | undefined): T {
  if (answer === undefined) throw new SignerNotReady();
  return answer;
}

export function signInput(
  signer: ChannelSigner,
  key: SigningKey,
  input: InputToSign,
  entropy?: Uint8Array,
): Uint8Array {
  return present(answered(signer.sign(key, [input], entropy))[0], "the signer's signature");
}
