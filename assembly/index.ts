// What the module exports. Arguments are addresses in the exchange area (see memory.ts) and lengths; the caller
// checks sizes, and this side checks values. src/crypto/wasm/exports.ts declares the same functions.
export { recover, sign, verify } from './curve/ecdsa';
export {
  addPublicKeys,
  addToPublicKey,
  addToSecret,
  ecdh,
  isPublicKey,
  isSecret,
  multiplyPublicKey,
  multiplySecret,
  publicKey,
} from './curve/keys';
export { signSchnorr, verifySchnorr } from './curve/schnorr';
export {
  deriveCommitmentKeys,
  deriveCommitmentSecret,
  deriveRevocationSecret,
  verifyInChannel,
} from './lightning/commitment-keys';
export { buildOnion, peelOnion } from './lightning/sphinx';
export { exchangeStart, wipe } from './memory';
export { decrypt, encrypt } from './symmetric/aead';
export { chacha20 } from './symmetric/chacha20';
export { hmacSha256 } from './symmetric/hmac';
export { sha256, sha256d } from './symmetric/sha256';
