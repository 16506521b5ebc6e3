/** The algorithms of DNSSEC that we accept, through WebCrypto. None of them relies on SHA-1. */
import { sha256, sha384 } from '@noble/hashes/sha2.js';
import { base64urlnopad } from '@scure/base';
import { type DnsName, dnsName } from '../../lightning/names/dns-name.ts';
import { type Ds, dnskey, keyTag } from '../../lightning/names/records.ts';
import { concatBytes, equalBytes } from '../../values/bytes.ts';
import { decode, encode } from '../../wire/codec.ts';
import { Reader } from '../../wire/cursor.ts';

/** The floor is BIP 353's, the ceiling RFC 3110's. */
const RSA_BITS = { min: 1024, max: 4096 };
/** Keys use 3, 65537 or 2³² + 1. A longer exponent would only cost us time. */
const MAX_EXPONENT_BYTES = 5;

type Verify = (key: Uint8Array, signature: BufferSource, signed: BufferSource) => Promise<boolean>;

const rsa =
  (hash: string): Verify =>
  async (key, signature, signed) => {
    const reader = new Reader(key);
    const exponent = reader.view(reader.uint(1));
    const modulus = reader.view(reader.remaining);
    const bits = modulus.length * 8 - (Math.clz32(modulus[0] ?? 0) - 24);
    if (!modulus[0] || bits < RSA_BITS.min || bits > RSA_BITS.max || exponent.length > MAX_EXPONENT_BYTES) return false;
    const algorithm = { name: 'RSASSA-PKCS1-v1_5', hash };
    const jwk = { kty: 'RSA', n: base64urlnopad.encode(modulus), e: base64urlnopad.encode(exponent) };
    const imported = await crypto.subtle.importKey('jwk', jwk, algorithm, false, ['verify']);
    return crypto.subtle.verify(algorithm, imported, signature, signed);
  };

const ecdsa =
  (namedCurve: string, hash: string): Verify =>
  async (key, signature, signed) => {
    const algorithm = { name: 'ECDSA', namedCurve, hash };
    const imported = await crypto.subtle.importKey('raw', Uint8Array.of(4, ...key), algorithm, false, ['verify']);
    return crypto.subtle.verify(algorithm, imported, signature, signed);
  };

const ALGORITHMS: Readonly<Record<number, Verify>> = {
  8: rsa('SHA-256'),
  10: rsa('SHA-512'),
  13: ecdsa('P-256', 'SHA-256'),
  14: ecdsa('P-384', 'SHA-384'),
};
const DIGESTS: Readonly<Record<number, (data: Uint8Array) => Uint8Array>> = { 2: sha256, 4: sha384 };

export const isAcceptedAlgorithm = (algorithm: number): boolean => algorithm in ALGORITHMS;

/** `keyData` is that of a DNSKEY record. A weak or broken key verifies nothing. */
export async function verifySignature(keyData: Uint8Array, signature: Uint8Array, signed: Uint8Array) {
  const { algorithm, publicKey } = decode(dnskey, keyData);
  const verdict = ALGORITHMS[algorithm]?.(publicKey, new Uint8Array(signature), new Uint8Array(signed));
  return (await verdict?.catch(() => false)) ?? false;
}

/** Whether any of the DS records stands for this key of `zone`. */
export function isDelegatedKey(delegations: readonly Ds[], zone: DnsName, keyData: Uint8Array): boolean {
  const [tag, { algorithm }] = [keyTag(keyData), decode(dnskey, keyData)];
  return Object.entries(DIGESTS).some(([type, hash]) => {
    const digest = hash(concatBytes(encode(dnsName, zone), keyData));
    return delegations.some(
      (one) =>
        one.digestType === Number(type) &&
        one.keyTag === tag &&
        one.algorithm === algorithm &&
        equalBytes(one.digest, digest),
    );
  });
}
