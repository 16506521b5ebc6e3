import { LeydenError } from '../values/errors.ts';

const SENTENCES = {
  secret: 'This secret key is zero, or not below the order of secp256k1. Use another key.',
  tweak: 'This tweak is out of range for secp256k1. Use another tweak.',
  publicKey: 'This public key is not a point on secp256k1. Check that it was copied whole.',
  infinity: 'These keys cancel each other out, so the result is not a key. Use another key or tweak.',
} as const;

/** Why the curve refuses arguments of the right length. Both back ends give the same reason. */
export type Refusal = keyof typeof SENTENCES;

export const refusal = (reason: Refusal): LeydenError => new LeydenError('invalidKey', SENTENCES[reason]);
