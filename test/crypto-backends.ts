import fc from 'fast-check';
import { nobleBackend } from '../src/crypto/noble/backend.ts';
import { wasmBackend } from '../src/crypto/wasm/backend.ts';
import { instantiate } from '../src/crypto/wasm/instantiate.ts';
import { concatBytes, fromHex } from '../src/values/bytes.ts';

export const noble = nobleBackend;
export const wasm = wasmBackend(await instantiate());
export const backends = [wasm, noble];

export const P = 2n ** 256n - 2n ** 32n - 977n;
export const N = 0xfffffffffffffffffffffffffffffffebaaedce6af48a03bbfd25e8cd0364141n;
export const LAMBDA = 0x5363ad4cc05c30e0a5261c028812645a122e22ea20816678df02967c1b23bd72n;

export const modN = (value) => ((value % N) + N) % N;
export const toBytes = (value) => fromHex(value.toString(16).padStart(64, '0'));
export const toNumber = (bytes) => BigInt(`0x${Buffer.from(bytes).toString('hex')}`);
export const compressed = (prefix, x) => concatBytes(Uint8Array.of(prefix), toBytes(x));

export const bytes = (minLength, maxLength = minLength) => fc.uint8Array({ minLength, maxLength, size: 'max' });

/** Long runs of ones and zeros, which find carry bugs that uniform numbers miss. */
const runs = fc
  .array(fc.integer({ min: 0, max: 256 }), { maxLength: 6 })
  .map((edges) => edges.reduce((value, edge) => value ^ ((1n << BigInt(edge)) - 1n), 0n));

const numbers = fc.oneof(
  { weight: 3, arbitrary: bytes(32).map(toNumber) },
  { weight: 2, arbitrary: runs },
  { weight: 1, arbitrary: fc.constantFrom(0n, 1n, 2n, N / 2n, N / 2n + 1n, LAMBDA, N - 1n, N, N + 1n, P - 1n, P) },
);

/** Any 32 bytes, in range or not. */
export const scalars = numbers.map(toBytes);
export const secrets = numbers.filter((value) => value > 0n && value < N).map(toBytes);
export const points = secrets.map((secret) => wasm.publicKey(secret));
/** Points, and 33 bytes that may be off the curve, beyond p or wrongly prefixed. */
export const pointsOrNot = fc.oneof(
  points,
  fc.tuple(fc.constantFrom(2, 3, 2, 3, 2, 3, 0, 4, 6), numbers).map(([prefix, x]) => compressed(prefix, x)),
);

export const check = (numRuns, ...property) => fc.assert(fc.property(...property), { seed: 1746, numRuns });
