import { LeydenError } from '../values/errors.ts';
import type { CryptoBackend } from './backend.ts';
import { wasmBackend } from './wasm/backend.ts';
import { instantiate } from './wasm/instantiate.ts';

export type { BuiltOnion, CommitmentKeys, CryptoBackend, OnionHop, PeeledOnion, RevocableKeys } from './backend.ts';

let loading: Promise<CryptoBackend> | undefined;
let loaded: CryptoBackend | undefined;

/** noble is fetched only where the WASM module cannot run, so everyone else is spared its download. */
async function chooseBackend(): Promise<CryptoBackend> {
  const wasm = await instantiate().catch(() => undefined);
  return wasm ? wasmBackend(wasm) : (await import('./noble/backend.ts')).nobleBackend;
}

/**
 * Readies every function of this module; until it resolves they throw `notReady`. Call it as often as you like:
 * the back end is loaded once, and a load that failed is tried again.
 */
export async function loadCrypto(): Promise<CryptoBackend> {
  loading ??= chooseBackend();
  try {
    loaded = await loading;
    return loaded;
  } catch (error) {
    loading = undefined;
    throw error;
  }
}

function backend(): CryptoBackend {
  if (loaded) return loaded;
  throw new LeydenError('notReady', 'Cryptography is not loaded yet. Wait for loadCrypto() before using it.');
}

export const cryptoBackendName = (): CryptoBackend['name'] => backend().name;

// Each function below is the method of that name on the loaded back end: see `CryptoBackend`.
export const sha256: CryptoBackend['sha256'] = (data) => backend().sha256(data);
export const sha256d: CryptoBackend['sha256d'] = (data) => backend().sha256d(data);
export const hmacSha256: CryptoBackend['hmacSha256'] = (key, data) => backend().hmacSha256(key, data);
export const chacha20: CryptoBackend['chacha20'] = (key, nonce, data) => backend().chacha20(key, nonce, data);
export const encrypt: CryptoBackend['encrypt'] = (key, nonce, associatedData, plaintext, output) =>
  backend().encrypt(key, nonce, associatedData, plaintext, output);
export const decrypt: CryptoBackend['decrypt'] = (key, nonce, associatedData, sealed, output) =>
  backend().decrypt(key, nonce, associatedData, sealed, output);
export const isSecret: CryptoBackend['isSecret'] = (secret) => backend().isSecret(secret);
export const isPublicKey: CryptoBackend['isPublicKey'] = (key) => backend().isPublicKey(key);
export const publicKey: CryptoBackend['publicKey'] = (secret) => backend().publicKey(secret);
export const sign: CryptoBackend['sign'] = (hash, secret, extraEntropy) => backend().sign(hash, secret, extraEntropy);
export const signRecoverable: CryptoBackend['signRecoverable'] = (hash, secret) =>
  backend().signRecoverable(hash, secret);
export const verify: CryptoBackend['verify'] = (signature, hash, key) => backend().verify(signature, hash, key);
export const recover: CryptoBackend['recover'] = (signature, hash) => backend().recover(signature, hash);
export const ecdh: CryptoBackend['ecdh'] = (secret, key) => backend().ecdh(secret, key);
export const addToSecret: CryptoBackend['addToSecret'] = (secret, tweak) => backend().addToSecret(secret, tweak);
export const multiplySecret: CryptoBackend['multiplySecret'] = (secret, tweak) =>
  backend().multiplySecret(secret, tweak);
export const addToPublicKey: CryptoBackend['addToPublicKey'] = (key, tweak) => backend().addToPublicKey(key, tweak);
export const multiplyPublicKey: CryptoBackend['multiplyPublicKey'] = (key, tweak) =>
  backend().multiplyPublicKey(key, tweak);
export const addPublicKeys: CryptoBackend['addPublicKeys'] = (a, b) => backend().addPublicKeys(a, b);
export const signSchnorr: CryptoBackend['signSchnorr'] = (message, secret, auxiliary) =>
  backend().signSchnorr(message, secret, auxiliary);
export const verifySchnorr: CryptoBackend['verifySchnorr'] = (signature, message, key) =>
  backend().verifySchnorr(signature, message, key);
export const deriveCommitmentKeys: CryptoBackend['deriveCommitmentKeys'] = (commitmentPoint, basepoints) =>
  backend().deriveCommitmentKeys(commitmentPoint, basepoints);
export const deriveRevocableKeys: CryptoBackend['deriveRevocableKeys'] = (commitmentPoint, basepoints) =>
  backend().deriveRevocableKeys(commitmentPoint, basepoints);
export const verifyInChannel: CryptoBackend['verifyInChannel'] = (signature, hash, key, commitmentPoint) =>
  backend().verifyInChannel(signature, hash, key, commitmentPoint);
export const deriveRevocationSecret: CryptoBackend['deriveRevocationSecret'] = (basepointSecret, commitmentSecret) =>
  backend().deriveRevocationSecret(basepointSecret, commitmentSecret);
export const deriveCommitmentSecret: CryptoBackend['deriveCommitmentSecret'] = (base, bits, index) =>
  backend().deriveCommitmentSecret(base, bits, index);
export const buildOnion: CryptoBackend['buildOnion'] = (sessionKey, hops, associatedData, length) =>
  backend().buildOnion(sessionKey, hops, associatedData, length);
export const peelOnion: CryptoBackend['peelOnion'] = (packet, nodeSecret, associatedData) =>
  backend().peelOnion(packet, nodeSecret, associatedData);
