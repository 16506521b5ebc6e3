import { expect, test } from 'vitest';
import { noble } from '../../../test/crypto-backends.ts';
import { fromUtf8 } from '../../values/bytes.ts';
import { wasmBackend } from './backend.ts';
import { instantiate } from './instantiate.ts';

const named = (name) => noble.sha256(fromUtf8(name));
const hash = named('hash');
const nonce = hash.slice(0, 12);
const key = noble.publicKey(named('peer'));
const offCurve = new Uint8Array(33);
const hopTo = (secret) => ({ publicKey: noble.publicKey(secret), payload: secret });
const refused = (attempt) => expect(attempt).toThrow('not a point');

/** Every call that is given a secret, with all its public arguments fixed. */
const CALLS = {
  sha256: (crypto, secret) => crypto.sha256(secret),
  sha256d: (crypto, secret) => crypto.sha256d(secret),
  hmacSha256: (crypto, secret) => crypto.hmacSha256(secret, hash),
  chacha20: (crypto, secret) => crypto.chacha20(secret, nonce, secret),
  encrypt: (crypto, secret) => crypto.encrypt(secret, nonce, hash, secret),
  decrypt: (crypto, secret) => crypto.decrypt(secret, nonce, hash, noble.encrypt(secret, nonce, hash, secret)),
  isSecret: (crypto, secret) => crypto.isSecret(secret),
  publicKey: (crypto, secret) => crypto.publicKey(secret),
  sign: (crypto, secret) => crypto.sign(hash, secret, secret),
  signRecoverable: (crypto, secret) => crypto.signRecoverable(hash, secret),
  signSchnorr: (crypto, secret) => crypto.signSchnorr(hash, secret),
  ecdh: (crypto, secret) => crypto.ecdh(secret, key),
  'a refused ecdh': (crypto, secret) => refused(() => crypto.ecdh(secret, offCurve)),
  addToSecret: (crypto, secret) => crypto.addToSecret(secret, hash),
  multiplySecret: (crypto, secret) => crypto.multiplySecret(secret, hash),
  addToPublicKey: (crypto, secret) => crypto.addToPublicKey(key, secret),
  multiplyPublicKey: (crypto, secret) => crypto.multiplyPublicKey(key, secret),
  deriveRevocationSecret: (crypto, secret) => crypto.deriveRevocationSecret(secret, secret),
  deriveCommitmentSecret: (crypto, secret) => crypto.deriveCommitmentSecret(secret, 48, 12_345),
  buildOnion: (crypto, secret) => crypto.buildOnion(secret, [hopTo(secret), hopTo(secret)], hash, 1300),
  peelOnion(crypto, secret) {
    const { packet } = noble.buildOnion(hash, [hopTo(secret), hopTo(hash)], hash, 1300);
    expect(crypto.peelOnion(packet, secret, hash).kind).toBe('forward');
  },
};

/** Whether any byte of memory depends on the secret: this finds nonces, limbs and derived keys as well as copies. */
function leavesTrace(exports, call) {
  const crypto = wasmBackend(exports);
  const [first, second] = ['one', 'another'].map((name) => {
    call(crypto, named(name));
    return Buffer.from(exports.memory.buffer.slice(0));
  });
  return first.includes(named('one')) || !first.equals(second);
}

const exports = await instantiate();

test.each(Object.entries(CALLS))('%s leaves nothing of a secret in memory', async (_, call) => {
  expect(leavesTrace(exports, call)).toBe(false);
});

test('the scan finds what would be left without wiping', async () => {
  const careless = { ...(await instantiate()), wipe() {} };
  expect(leavesTrace(careless, CALLS.sign)).toBe(true);
});
