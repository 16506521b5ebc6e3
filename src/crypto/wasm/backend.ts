import type { CryptoBackend } from '../backend.ts';
import { TAG_LENGTH, withShapeChecks } from '../shapes.ts';
import { accepted, Exchange } from './exchange.ts';
import type { Address, Combine, Status, WasmExports } from './exports.ts';
import { sphinx } from './sphinx.ts';

const ABSENT: Address = 0;

/** The default back end, over an instance of the module that nothing else uses. */
export function wasmBackend(wasm: WasmExports): CryptoBackend {
  const io = new Exchange(wasm);

  /** A call that writes `length` bytes, unless it refuses. */
  const produce = (length: number, work: (out: Address) => Status): Uint8Array =>
    io.call(() => {
      const out = io.reserve(length);
      accepted(work(out));
      return io.take(out, length);
    });

  /** A call that cannot refuse, and leaves `length` bytes at the address that `work` returns. */
  const compute = (length: number, work: () => Address): Uint8Array => io.call(() => io.take(work(), length));

  const combining = (length: number, combine: Combine) => (first: Uint8Array, second: Uint8Array) =>
    produce(length, (out) => combine(out, io.put(first), io.put(second)));

  const hashing = (hash: WasmExports['sha256']) => (data: Uint8Array) =>
    compute(32, () => {
      const out = io.reserve(32);
      hash(out, io.put(data), data.length);
      return out;
    });

  const sign = (length: 64 | 65, hash: Uint8Array, secret: Uint8Array, entropy?: Uint8Array): Uint8Array =>
    compute(length, () => {
      const out = io.reserve(65);
      accepted(wasm.sign(out, io.put(hash), io.put(secret), entropy ? io.put(entropy) : ABSENT));
      return out;
    });

  return withShapeChecks({
    name: 'wasm',

    sha256: hashing(wasm.sha256),
    sha256d: hashing(wasm.sha256d),
    hmacSha256: (key, data) =>
      compute(32, () => {
        const out = io.reserve(32);
        wasm.hmacSha256(out, io.put(key), key.length, io.put(data), data.length);
        return out;
      }),
    chacha20: (key, nonce, data) =>
      compute(data.length, () => {
        const text = io.put(data);
        wasm.chacha20(text, data.length, io.put(key), io.put(nonce));
        return text;
      }),
    encrypt: (key, nonce, associated, plaintext, output) =>
      io.call(() => {
        const text = io.put(plaintext);
        io.reserve(TAG_LENGTH);
        wasm.encrypt(text, plaintext.length, io.put(key), io.put(nonce), io.put(associated), associated.length);
        return io.take(text, plaintext.length + TAG_LENGTH, output);
      }),
    decrypt: (key, nonce, associated, sealed, output) =>
      io.call(() => {
        const text = io.put(sealed);
        const length = sealed.length - TAG_LENGTH;
        const authentic = wasm.decrypt(text, length, io.put(key), io.put(nonce), io.put(associated), associated.length);
        return authentic ? io.take(text, length, output) : undefined;
      }),

    isSecret: (secret) => io.call(() => wasm.isSecret(io.put(secret)) === 1),
    isPublicKey: (key) => io.call(() => wasm.isPublicKey(io.put(key)) === 1),
    publicKey: (secret) => produce(33, (out) => wasm.publicKey(out, io.put(secret))),
    sign: (hash, secret, extraEntropy) => sign(64, hash, secret, extraEntropy),
    signRecoverable: (hash, secret) => sign(65, hash, secret),
    verify: (signature, hash, key) => io.call(() => wasm.verify(io.put(signature), io.put(hash), io.put(key)) === 1),
    recover: (signature, hash) =>
      io.call(() => {
        const out = io.reserve(33);
        return wasm.recover(out, io.put(signature), io.put(hash)) ? io.take(out, 33) : undefined;
      }),
    ecdh: combining(32, wasm.ecdh),

    addToSecret: combining(32, wasm.addToSecret),
    multiplySecret: combining(32, wasm.multiplySecret),
    addToPublicKey: combining(33, wasm.addToPublicKey),
    multiplyPublicKey: combining(33, wasm.multiplyPublicKey),
    addPublicKeys: combining(33, wasm.addPublicKeys),

    signSchnorr: (message, secret, auxiliary) =>
      produce(64, (out) => {
        const randomness = auxiliary ? io.put(auxiliary) : io.reserve(32);
        return wasm.signSchnorr(out, io.put(message), message.length, io.put(secret), randomness);
      }),
    verifySchnorr: (signature, message, key) =>
      io.call(() => wasm.verifySchnorr(io.put(signature), io.put(message), message.length, io.put(key)) === 1),

    deriveCommitmentKeys: (commitmentPoint, basepoints) =>
      io.call(() => {
        const revocation = io.put(basepoints.revocation);
        const ownerDelayed = io.put(basepoints.ownerDelayed);
        const ownerHtlc = io.put(basepoints.ownerHtlc);
        const otherHtlc = io.put(basepoints.otherHtlc);
        accepted(wasm.deriveCommitmentKeys(revocation, 4, io.put(commitmentPoint)));
        return {
          revocation: io.take(revocation, 33),
          ownerDelayed: io.take(ownerDelayed, 33),
          ownerHtlc: io.take(ownerHtlc, 33),
          otherHtlc: io.take(otherHtlc, 33),
        };
      }),
    deriveRevocableKeys: (commitmentPoint, basepoints) =>
      io.call(() => {
        const revocation = io.put(basepoints.revocation);
        const ownerDelayed = io.put(basepoints.ownerDelayed);
        accepted(wasm.deriveCommitmentKeys(revocation, 2, io.put(commitmentPoint)));
        return { revocation: io.take(revocation, 33), ownerDelayed: io.take(ownerDelayed, 33) };
      }),
    verifyInChannel: (signature, hash, key, commitmentPoint) =>
      io.call(() => {
        const point = commitmentPoint ? io.put(commitmentPoint) : ABSENT;
        return wasm.verifyInChannel(io.put(signature), io.put(hash), io.put(key), point) === 1;
      }),
    deriveRevocationSecret: combining(32, wasm.deriveRevocationSecret),
    deriveCommitmentSecret: (base, bits, index) =>
      compute(32, () => {
        const secret = io.put(base);
        wasm.deriveCommitmentSecret(secret, bits, index);
        return secret;
      }),

    ...sphinx(wasm, io),
  });
}
