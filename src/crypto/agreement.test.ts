import { etc } from '@noble/secp256k1';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import {
  bytes,
  check,
  compressed,
  LAMBDA,
  modN,
  N,
  noble,
  P,
  points,
  pointsOrNot,
  scalars,
  secrets,
  toBytes,
  toNumber,
  wasm,
} from '../../test/crypto-backends.ts';
import { concatBytes } from '../values/bytes.ts';
import { LeydenError } from '../values/errors.ts';

/** A result or a refusal. Any other exception, such as a trap, fails the test. */
function outcome(backend, method, args) {
  try {
    return backend[method](...args);
  } catch (error) {
    if (!(error instanceof LeydenError)) throw error;
    return { code: error.code, message: error.message };
  }
}

function agreed(method, ...args) {
  const before = structuredClone(args);
  const result = outcome(wasm, method, args);
  expect(result).toEqual(outcome(noble, method, args));
  expect(args).toEqual(before);
  return result;
}

const flipped = (data, bit) => data.map((byte, i) => (i === (bit >> 3) % data.length ? byte ^ (1 << (bit & 7)) : byte));
const optional = (arbitrary) => fc.option(arbitrary, { nil: undefined });
const mostlyPoints = fc.oneof({ weight: 4, arbitrary: points }, { weight: 1, arbitrary: pointsOrNot });
const hop = fc.record({ publicKey: mostlyPoints, payload: bytes(0, 300) });
const basepoints = fc.record({
  revocation: mostlyPoints,
  ownerDelayed: mostlyPoints,
  ownerHtlc: mostlyPoints,
  otherHtlc: mostlyPoints,
});

const ARGUMENTS = {
  sha256: [bytes(0, 300)],
  sha256d: [bytes(0, 300)],
  hmacSha256: [bytes(0, 140), bytes(0, 300)],
  chacha20: [bytes(32), bytes(12), bytes(0, 700)],
  encrypt: [bytes(32), bytes(12), bytes(0, 40), bytes(0, 700)],
  decrypt: [bytes(32), bytes(12), bytes(0, 40), bytes(0, 40)],
  isSecret: [scalars],
  isPublicKey: [pointsOrNot],
  publicKey: [scalars],
  sign: [scalars, scalars, optional(bytes(32))],
  signRecoverable: [scalars, scalars],
  verify: [fc.tuple(scalars, scalars).map((halves) => concatBytes(...halves)), scalars, pointsOrNot],
  recover: [fc.tuple(scalars, scalars, fc.nat(4)).map(([r, s, id]) => concatBytes(r, s, Uint8Array.of(id))), scalars],
  ecdh: [scalars, pointsOrNot],
  addToSecret: [scalars, scalars],
  multiplySecret: [scalars, scalars],
  addToPublicKey: [pointsOrNot, scalars],
  multiplyPublicKey: [pointsOrNot, scalars],
  addPublicKeys: [pointsOrNot, pointsOrNot],
  signSchnorr: [bytes(0, 100), scalars, optional(bytes(32))],
  verifySchnorr: [fc.tuple(scalars, scalars).map((halves) => concatBytes(...halves)), bytes(0, 100), scalars],
  deriveCommitmentKeys: [mostlyPoints, basepoints],
  deriveRevocableKeys: [mostlyPoints, basepoints],
  verifyInChannel: [
    fc.tuple(scalars, scalars).map((halves) => concatBytes(...halves)),
    scalars,
    pointsOrNot,
    optional(pointsOrNot),
  ],
  deriveRevocationSecret: [scalars, scalars],
  deriveCommitmentSecret: [bytes(32), fc.integer({ min: -1, max: 49 }), fc.integer({ min: -1, max: 2 ** 48 })],
  buildOnion: [scalars, fc.array(hop, { maxLength: 3 }), bytes(0, 32), fc.constantFrom(0, 200, 1300, 1300, 1300)],
  peelOnion: [
    fc
      .tuple(fc.constantFrom(0, 0, 0, 1), pointsOrNot, bytes(0, 200))
      .map(([v, ...rest]) => concatBytes(Uint8Array.of(v), ...rest)),
    scalars,
    bytes(0, 32),
  ],
};

test('every method is listed here', () => {
  expect(['name', ...Object.keys(ARGUMENTS)].sort()).toEqual(Object.keys(wasm).sort());
});

describe.each(Object.entries(ARGUMENTS))('%s', (method, arbitraries) => {
  test('gives the same answer or refusal from both back ends', () => {
    check(50, fc.tuple(...arbitraries), (args) => void agreed(method, ...args));
  });

  test('treats an argument of the wrong length alike', () => {
    check(8, fc.tuple(...arbitraries), fc.nat(), fc.constantFrom(0, 11, 31, 34, 63, 66), (args, position, length) => {
      const index = position % args.length;
      agreed(method, ...(args[index] instanceof Uint8Array ? args.with(index, new Uint8Array(length).fill(2)) : args));
    });
  });
});

describe('what one back end makes, both accept, and neither after one bit changes', () => {
  test('ECDSA', () => {
    check(30, scalars, secrets, fc.nat(), (hash, secret, bit) => {
      const [signature, key] = [wasm.signRecoverable(hash, secret), wasm.publicKey(secret)];
      expect(agreed('verify', signature.slice(0, 64), hash, key)).toBe(true);
      expect(agreed('verify', flipped(signature.slice(0, 64), bit), hash, key)).toBe(false);
      expect(agreed('recover', signature, hash)).toEqual(key);

      const highS = concatBytes(signature.slice(0, 32), toBytes(N - toNumber(signature.slice(32, 64))));
      expect(agreed('verify', highS, hash, key)).toBe(false);
      expect(agreed('recover', concatBytes(highS, Uint8Array.of(signature[64] ^ 1)), hash)).toEqual(key);
    });
  });

  test("ECDSA by a channel's key, and by one derived from it", () => {
    check(30, scalars, secrets, points, fc.nat(), (hash, secret, point, bit) => {
      const key = wasm.publicKey(secret);
      const derived = noble.addToSecret(secret, noble.sha256(concatBytes(point, key)));
      for (const [signer, right, wrong] of [
        [secret, undefined, point],
        [derived, point, undefined],
      ]) {
        const signature = wasm.sign(hash, signer);
        const highS = concatBytes(signature.slice(0, 32), toBytes(N - toNumber(signature.slice(32))));
        expect(agreed('verifyInChannel', signature, hash, key, right)).toBe(true);
        expect(wasm.verifyInChannel(signature, hash, key, wrong)).toBe(false);
        expect(wasm.verifyInChannel(flipped(signature, bit), hash, key, right)).toBe(false);
        expect(agreed('verifyInChannel', highS, hash, key, right)).toBe(false);
        // The opposite key differs in its first byte alone, and ECDSA cannot tell the two apart on a hash of zero.
        const isAlike = !right && modN(toNumber(hash)) === 0n;
        expect(wasm.verifyInChannel(signature, hash, flipped(key, 0), right)).toBe(isAlike);
      }
    });
  });

  test('BIP 340', () => {
    check(30, bytes(0, 100), secrets, fc.nat(), (message, secret, bit) => {
      const [signature, key] = [wasm.signSchnorr(message, secret), wasm.publicKey(secret).slice(1)];
      expect(agreed('verifySchnorr', signature, message, key)).toBe(true);
      expect(agreed('verifySchnorr', flipped(signature, bit), message, key)).toBe(false);
    });
  });

  test('ChaCha20-Poly1305', () => {
    check(100, ...ARGUMENTS.encrypt, fc.nat(), (key, nonce, associated, plaintext, bit) => {
      const sealed = wasm.encrypt(key, nonce, associated, plaintext);
      expect(agreed('decrypt', key, nonce, associated, sealed)).toEqual(plaintext);
      expect(agreed('decrypt', key, nonce, associated, flipped(sealed, bit))).toBeUndefined();
    });
  });
});

describe.each([wasm, noble])('ChaCha20-Poly1305 into a given output, with $name', (backend) => {
  const [key, nonce] = [new Uint8Array(32).fill(1), new Uint8Array(12)];
  const text = new Uint8Array(150).fill(7);
  const sealed = noble.encrypt(key, nonce, key, text);

  test('fills it and nothing around it, however it is aligned', () => {
    const [frame, opened] = [new Uint8Array(168), new Uint8Array(152)];
    const [inFrame, inOpened] = [frame.subarray(1, -1), opened.subarray(1, -1)];
    expect(backend.encrypt(key, nonce, key, text, inFrame)).toBe(inFrame);
    expect(backend.decrypt(key, nonce, key, inFrame, inOpened)).toBe(inOpened);
    expect([...frame]).toEqual([0, ...sealed, 0]);
    expect([...opened]).toEqual([0, ...text, 0]);
  });

  test('gives it nothing of a forgery, and refuses one of the wrong length', () => {
    const output = new Uint8Array(150);
    expect(backend.decrypt(key, nonce, key, flipped(sealed, 0), output)).toBeUndefined();
    expect(output).toEqual(new Uint8Array(150));
    expect(() => backend.encrypt(key, nonce, key, text, output)).toThrow('must be 166 bytes');
    expect(() => backend.decrypt(key, nonce, key, sealed, new Uint8Array(151))).toThrow('must be 150 bytes');
  });
});

test('Poly1305 does not overflow on the largest blocks, whatever the key', () => {
  const ones = new Uint8Array(1024).fill(255);
  check(2000, bytes(32), (key) => {
    const args = [key, key.slice(0, 12), ones, new Uint8Array(0)];
    expect(wasm.encrypt(...args)).toEqual(noble.encrypt(...args));
  });
});

describe('special cases of the group law', () => {
  const secret = 0xc0ffeen ** 9n;
  const multiple = (factor) => noble.publicKey(toBytes(modN(factor)));
  const [key, inverse] = [multiple(secret), multiple(-secret)];
  const atInfinity = { code: 'invalidKey', message: expect.stringContaining('cancel') };

  test('secrets run from 1 to n - 1', () => {
    expect([0n, 1n, N - 1n, N].map((value) => agreed('isSecret', toBytes(value)))).toEqual([false, true, true, false]);
    for (const value of [0n, N]) {
      expect(agreed('publicKey', toBytes(value))).toMatchObject({ code: 'invalidKey' });
      expect(agreed('ecdh', toBytes(value), key)).toMatchObject({ code: 'invalidKey' });
    }
  });

  test('an x is not reduced modulo p, and must be on the curve', () => {
    expect([1n, P + 1n, 5n].map((x) => agreed('isPublicKey', compressed(2, x)))).toEqual([true, false, false]);
  });

  test('a point plus itself is its double, and plus its inverse is refused', () => {
    expect(agreed('addPublicKeys', key, key)).toEqual(multiple(2n * secret));
    expect(agreed('addToPublicKey', key, toBytes(secret))).toEqual(multiple(2n * secret));
    expect(agreed('addToPublicKey', key, toBytes(0n))).toEqual(key);
    expect(agreed('addPublicKeys', key, inverse)).toEqual(atInfinity);
    expect(agreed('addToPublicKey', inverse, toBytes(secret))).toEqual(atInfinity);
    expect(agreed('addToSecret', toBytes(secret), toBytes(N - secret))).toEqual(atInfinity);
  });

  // The last addition of a ladder is a doubling when the scalar is twice the last term, and it starts from infinity
  // when the scalar is that term. The terms are small multiples of 2^252 for G, and of 1 and λ for other points.
  const digits = Array.from({ length: 253 }, (_, i) => BigInt(i - 126)).filter((digit) => digit !== 0n);

  test("the generator's ladder, at every scalar that its last addition could trip over", () => {
    for (const digit of digits) agreed('publicKey', toBytes(modN(digit << 252n)));
  });

  test("another point's ladder, likewise", () => {
    const small = digits.filter((digit) => digit >= -62n && digit <= 62n);
    const odd = small.filter((digit) => digit >= -31n && digit <= 31n && digit % 2n !== 0n);
    const factors = [
      ...small,
      ...small.map((b) => b * LAMBDA),
      ...odd.flatMap((a) => odd.map((b) => 2n * a + b * LAMBDA)),
    ];
    for (const factor of factors) {
      const product = wasm.multiplyPublicKey(key, toBytes(modN(factor)));
      expect(product).toEqual(wasm.publicKey(toBytes(modN(factor * secret))));
    }
  });

  test('a revocation key whose two points are equal or opposite', () => {
    for (const point of [key, inverse]) {
      const keys = agreed('deriveCommitmentKeys', point, {
        revocation: key,
        ownerDelayed: key,
        ownerHtlc: inverse,
        otherHtlc: key,
      });
      expect(keys.revocation).toHaveLength(33);
    }
  });

  test('a signature whose check lands on infinity is refused', () => {
    const r = toNumber(key.slice(1));
    const signature = concatBytes(toBytes(r), toBytes(1n));
    expect(agreed('verify', signature, toBytes(modN(-r * secret)), key)).toBe(false);
    expect(agreed('verifyInChannel', signature, toBytes(modN(-r * secret)), key)).toBe(false);
    expect(agreed('recover', concatBytes(signature, Uint8Array.of(key[0] & 1)), toBytes(secret))).toBeUndefined();
  });

  test('a nonce point whose x is above n', () => {
    const signature = concatBytes(toBytes(2n), toBytes(7n));
    const signer = agreed('recover', concatBytes(signature, Uint8Array.of(2)), toBytes(secret));
    expect(agreed('verify', signature, toBytes(secret), signer)).toBe(true);
    expect(agreed('verifyInChannel', signature, toBytes(secret), signer)).toBe(true);
  });

  test("a channel's key times scalars with long runs, and times those at the ends of its comb", () => {
    const edges = fc.constantFrom(1n, 2n, N - 1n, LAMBDA, LAMBDA + 1n, 1n << 22n, 1n << 110n, 1n << 128n).map(toBytes);
    // The verifier multiplies the key by r/s. So choose that, and make up the hash that it would be a signature on.
    check(200, fc.oneof(secrets, edges), (weight) => {
      const nonce = 1746n;
      const r = toNumber(wasm.publicKey(toBytes(nonce)).slice(1));
      const s = modN(r * etc.invert(toNumber(weight), N));
      const signature = concatBytes(toBytes(r), toBytes(s > N / 2n ? N - s : s));
      expect(wasm.verifyInChannel(signature, toBytes(modN(s * nonce - r * secret)), key)).toBe(true);
    });
  });

  test('more channel keys than are remembered, twice over', () => {
    const hash = toBytes(secret);
    const signed = Array.from({ length: 1100 }, (_, i) => toBytes(BigInt(i + 1))).map((signer) => ({
      signature: wasm.sign(hash, signer),
      signer: wasm.publicKey(signer),
    }));
    for (const { signature, signer } of [...signed, ...signed.toReversed()]) {
      expect(wasm.verifyInChannel(signature, hash, signer)).toBe(true);
    }
  });
});

describe('onions', () => {
  const associated = toBytes(42n);
  const node = toBytes(7n);

  test('each hop peels its own payload, whatever the sizes', () => {
    const route = fc.array(fc.tuple(secrets, bytes(2, 280)), { minLength: 1, maxLength: 4 });
    check(12, secrets, route, fc.constantFrom(0, 1, 777), (sessionKey, stops, slack) => {
      const hops = stops.map(([secret, payload]) => ({ publicKey: wasm.publicKey(secret), payload }));
      const length = hops.reduce((sum, { payload }) => sum + payload.length + (payload.length < 253 ? 33 : 35), slack);
      let { packet, sharedSecrets } = agreed('buildOnion', sessionKey, hops, associated, length);
      for (const [i, [secret, payload]] of stops.entries()) {
        expect(agreed('peelOnion', flipped(packet, 8 * 40), secret, associated)).toEqual({ kind: 'badHmac' });
        const peeled = agreed('peelOnion', packet, secret, associated);
        const kind = i === stops.length - 1 ? 'final' : 'forward';
        expect(peeled).toMatchObject({ kind, payload, sharedSecret: sharedSecrets[i] });
        packet = peeled.next;
      }
      const tooSmall = agreed('buildOnion', sessionKey, hops, associated, length - slack - 1);
      expect(tooSmall).toMatchObject({ code: 'invalidArgument' });
    });
  });

  test('a payload may be longer than 65,535 bytes', () => {
    const hop = { publicKey: wasm.publicKey(node), payload: new Uint8Array(65_536).fill(9) };
    const { packet } = wasm.buildOnion(toBytes(3n), [hop], associated, 66_000);
    expect(Buffer.compare(packet, noble.buildOnion(toBytes(3n), [hop], associated, 66_000).packet)).toBe(0);
    for (const backend of [wasm, noble]) {
      expect(Buffer.compare(backend.peelOnion(packet, node, associated).payload, hop.payload)).toBe(0);
    }
  });

  /** An authentic packet that unwraps to `start`, then zeros. */
  function packetStarting(start, length) {
    const ephemeralKey = wasm.publicKey(toBytes(3n));
    const keyFor = (type) => wasm.hmacSha256(Buffer.from(type), wasm.ecdh(node, ephemeralKey));
    const plain = Uint8Array.from({ length }, (_, i) => start[i] ?? 0);
    const routing = wasm.chacha20(keyFor('rho'), new Uint8Array(12), plain);
    const hmac = wasm.hmacSha256(keyFor('mu'), concatBytes(routing, associated));
    return concatBytes(Uint8Array.of(0), ephemeralKey, routing, hmac);
  }

  test.each([
    ['the legacy length 0', [0], 1300, 'badPayload'],
    ['the reserved length 1', [1], 1300, 'badPayload'],
    ['the least length', [2], 35, 'final'],
    ['the greatest length', [0xfd, 0x04, 0xf1], 1300, 'final'],
    ['one byte too many', [0xfd, 0x04, 0xf2], 1300, 'badPayload'],
    ['a needless three-byte length', [0xfd, 0, 0xfc], 1300, 'badPayload'],
    ['a needless five-byte length', [0xfe, 0, 0, 1, 0], 1300, 'badPayload'],
    ['a length that wraps 32 bits', [0xfe, 0xff, 0xff, 0xff, 0xff], 1300, 'badPayload'],
    ['a nine-byte length', [0xff, 0, 1, 0, 0, 0, 0, 0, 2], 70_000, 'badPayload'],
    ['no routing information', [], 0, 'badPayload'],
  ])('%s', (_, start, length, kind) => {
    expect(agreed('peelOnion', packetStarting(start, length), node, associated).kind).toBe(kind);
  });
});
