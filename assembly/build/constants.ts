import { createHash } from 'node:crypto';
import { times } from './sequence.ts';

const P = 2n ** 256n - 2n ** 32n - 977n;
const N = 0xfffffffffffffffffffffffffffffffebaaedce6af48a03bbfd25e8cd0364141n;
const GX = 0x79be667ef9dcbbac55a06295ce870b07029bfcdb2dce28d959f2815b16f81798n;
const GY = 0x483ada7726a3c4655da4fbfc0e1108a8fd17b448a68554199c47d08ffb10d4b8n;

/** The endomorphism: λ·(x, y) = (β·x, y). */
const LAMBDA = 0x5363ad4cc05c30e0a5261c028812645a122e22ea20816678df02967c1b23bd72n;
const BETA = 0x7ae96a2b657c07106e64479eac3434e99cf0497512f58995c1396c28719501een;
/** The second coordinates of a reduced basis of the lattice of pairs (a, b) with a + b·λ ≡ 0 (mod n). */
const B1 = -0xe4437ed6010e88286f547fa90abfe4c3n;
const B2 = 0x3086d221a7d46bcde86c90e49284eb15n;

/** Ten 32-bit slots, least significant first: the size of every number in memory. */
const digits = (value: bigint, bits: number): bigint[] =>
  times(10, (index) => BigInt.asUintN(bits, value >> BigInt(bits * index)));
const words = (value: bigint): bigint[] => digits(value, 32);
const limbs = (value: bigint): bigint[] => digits(value, 29);

/** Limbs, with the modulus's inverse modulo 2^29 in the spare slot. Each Newton step doubles the correct bits. */
function modulus(value: bigint): bigint[] {
  let inverse = 1n;
  for (let step = 0; step < 5; step++) inverse = BigInt.asUintN(29, inverse * (2n - value * inverse));
  return limbs(value).with(9, inverse);
}

/** `value / n` as a fraction of 2^384, rounded. */
const overOrder = (value: bigint): bigint => ((value << 384n) + N / 2n) / N;

const NUMBERS = {
  PRIME: words(P),
  ORDER: words(N),
  ORDER_COMPLEMENT: words(2n ** 256n - N),
  HALF_ORDER: words(N / 2n),
  SCALAR_ONE: words(1n),
  SCALAR_HALF: words((N + 1n) / 2n),
  TWO_TO_129: words(2n ** 129n),
  TWO_TO_131: words(2n ** 131n),
  MINUS_LAMBDA: words(N - LAMBDA),
  MINUS_B1: words(-B1),
  MINUS_B2: words(N - B2),
  MINUS_B1_OVER_ORDER: words(overOrder(-B1)),
  B2_OVER_ORDER: words(overOrder(B2)),
  PRIME_MODULUS: modulus(P),
  ORDER_MODULUS: modulus(N),
  FIELD_ONE: limbs(1n),
  FIELD_MINUS_SEVEN: limbs(P - 7n),
  BETA: limbs(BETA),
  GENERATOR: [GX, GY, 1n].flatMap(limbs),
};

const tagHash = (tag: string): Buffer => createHash('sha256').update(tag).digest();

const BYTES = {
  TAG_AUX: tagHash('BIP0340/aux'),
  TAG_NONCE: tagHash('BIP0340/nonce'),
  TAG_CHALLENGE: tagHash('BIP0340/challenge'),
  KEY_TYPE_RHO: Buffer.from('rho'),
  KEY_TYPE_MU: Buffer.from('mu'),
  KEY_TYPE_PAD: Buffer.from('pad'),
};

/** The curve's numbers in the forms that the arithmetic uses, and the byte strings that hashes start with. */
export function constants(): string {
  return [
    ...Object.entries(NUMBERS).map(([name, slots]) => `export const ${name} = memory.data<u32>([${slots}], 8);`),
    ...Object.entries(BYTES).map(([name, bytes]) => `export const ${name} = memory.data<u8>([${[...bytes]}]);`),
  ].join('\n');
}
