import { createCipheriv, createHash, createHmac } from 'node:crypto';
import * as tiny from 'tiny-secp256k1';
import { describe, expect, test } from 'vitest';
import { backends, bytes, check, points, pointsOrNot, secrets, wasm } from '../../test/crypto-backends.ts';

const sha256 = (data) => createHash('sha256').update(data).digest();
const expectSame = (ours, theirs) => expect(Buffer.compare(ours, theirs)).toBe(0);

describe.each(backends)('$name', (backend) => {
  function expectSameAsOpenSsl(key, nonce, associated, data) {
    expectSame(backend.sha256(data), sha256(data));
    expectSame(backend.sha256d(data), sha256(sha256(data)));
    expectSame(backend.hmacSha256(associated, data), createHmac('sha256', associated).update(data).digest());
    const counterAndNonce = Buffer.concat([Buffer.alloc(4), nonce]);
    expectSame(backend.chacha20(key, nonce, data), createCipheriv('chacha20', key, counterAndNonce).update(data));

    const cipher = createCipheriv('chacha20-poly1305', key, nonce, { authTagLength: 16 }).setAAD(associated);
    const sealed = Buffer.concat([cipher.update(data), cipher.final(), cipher.getAuthTag()]);
    expectSame(backend.encrypt(key, nonce, associated, data), sealed);
    expectSame(backend.decrypt(key, nonce, associated, sealed), data);
  }

  test('hashes and ciphers match OpenSSL at every length around their blocks', () => {
    for (let length = 0; length <= 520; length++) {
      const key = sha256(`${length}`);
      expectSameAsOpenSsl(key, key.subarray(3, 15), Buffer.alloc(length % 131, key), Buffer.alloc(length, key));
    }
  });

  test('and for inputs larger than the memory that the module starts with', () => {
    const key = sha256('large');
    expectSameAsOpenSsl(key, key.subarray(0, 12), Buffer.alloc(100_001, 0xff), Buffer.alloc(3_000_001, key));
  });

  // noble's big integers are slow, and it is the arithmetic of the WASM back end that needs the exercise.
  const runs = backend === wasm ? 400 : 15;

  test('signatures match libsecp256k1', () => {
    check(runs, secrets, secrets, bytes(32), (hash, secret, entropy) => {
      const key = backend.publicKey(secret);
      expectSame(key, tiny.pointFromScalar(secret));
      expectSame(backend.sign(hash, secret, entropy), tiny.sign(hash, secret, entropy));

      const { signature, recoveryId } = tiny.signRecoverable(hash, secret);
      const recoverable = Uint8Array.of(...signature, recoveryId);
      expectSame(backend.signRecoverable(hash, secret), recoverable);
      expectSame(backend.recover(recoverable, hash), key);
      expect(backend.verify(signature, hash, key)).toBe(true);

      const schnorr = tiny.signSchnorr(hash, secret, entropy);
      expectSame(backend.signSchnorr(hash, secret, entropy), schnorr);
      expect(backend.verifySchnorr(schnorr, hash, key.slice(1))).toBe(true);
    });
  });

  test('points match libsecp256k1', () => {
    check(runs, secrets, pointsOrNot, points, (secret, key, other) => {
      expect(backend.isPublicKey(key)).toBe(tiny.isPoint(key));
      if (!tiny.isPoint(key)) return;
      expectSame(backend.ecdh(secret, key), sha256(tiny.pointMultiply(key, secret)));
      for (const [ours, theirs] of [
        [() => backend.addToPublicKey(key, secret), tiny.pointAddScalar(key, secret)],
        [() => backend.addPublicKeys(key, other), tiny.pointAdd(key, other)],
      ]) {
        if (theirs) expectSame(ours(), theirs);
        else expect(ours).toThrow('cancel');
      }
    });
  });
});
