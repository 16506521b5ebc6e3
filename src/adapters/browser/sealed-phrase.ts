/** The stored form of the recovery phrase: AES-256-GCM, under a key that depends on the lock. */
import type { Lock, Secret } from '../../node/ports/vault.ts';
import { equalBytes, fromUtf8, toUtf8 } from '../../values/bytes.ts';
import { LeydenError } from '../../values/errors.ts';
import { bytes, encode, rest, u8, u32 } from '../../wire/codec.ts';
import { decodeStored, record, variant } from '../../wire/record.ts';

const NONCE_LENGTH = 12;
const SALT_LENGTH = 16;
const AES = { name: 'AES-GCM', length: 256 };
const USES: KeyUsage[] = ['encrypt', 'decrypt'];

/** RFC 9106's choice for where memory is scarce. Each record holds its own, so that a later release can raise them. */
const ARGON2_COST = { memoryKib: 65_536, passes: 3, lanes: 4 };
/** A record that asks for more is damaged, and obeying it would crash the tab. */
const MAX_MEMORY_KIB = 1_048_576;

const encrypted = { nonce: [0, bytes(NONCE_LENGTH)], ciphertext: [2, rest] } as const;
/** The fingerprint recognises the phrase when the secret is lost. A phrase has too much entropy to be found from it. */
const locked = { ...encrypted, salt: [4, bytes(SALT_LENGTH)], fingerprint: [6, bytes(32)] } as const;

/** Tagged by what protects it, so that a release which knows nothing of a lock says so and leaves it alone. */
const sealedPhrase = variant({
  none: [0, record(encrypted)],
  password: [1, record({ ...locked, memoryKib: [8, u32], passes: [10, u8], lanes: [12, u8] })],
  passkey: [2, record({ ...locked, credentialId: [8, rest] })],
});

export interface SealedPhrase {
  readonly sealed: Uint8Array;
  /** Only without a lock. A `CryptoKey` has no bytes that a record could hold, so it is kept beside it. */
  readonly key?: CryptoKey;
}

const fieldsOf = ({ sealed }: SealedPhrase) => decodeStored(sealedPhrase, sealed, 'recovery phrase');
const random = (length: number) => crypto.getRandomValues(new Uint8Array(length));

const damaged = (cause?: unknown) =>
  new LeydenError('storageDamaged', 'The stored recovery phrase cannot be decrypted, and was left as it is.', {
    cause,
  });

const wrongSecret = (kind: string) =>
  new LeydenError('unauthorized', `That is not this wallet’s ${kind}. Try again, or use the recovery phrase.`);

export function lockOf(stored: SealedPhrase): Lock {
  const fields = fieldsOf(stored);
  return fields.kind === 'passkey' ? { kind: 'passkey', credentialId: fields.credentialId } : { kind: fields.kind };
}

export async function seal(phrase: string, secret: Secret): Promise<SealedPhrase> {
  async function encrypt(key: CryptoKey) {
    const nonce = random(NONCE_LENGTH);
    const ciphertext = await crypto.subtle.encrypt({ name: AES.name, iv: nonce }, key, fromUtf8(phrase));
    return { nonce, ciphertext: new Uint8Array(ciphertext) };
  }
  if (secret.kind === 'none') {
    const key = await crypto.subtle.generateKey(AES, false, USES);
    return { sealed: encode(sealedPhrase, { kind: 'none', ...(await encrypt(key)) }), key };
  }
  const salt = random(SALT_LENGTH);
  const key = await (secret.kind === 'password'
    ? passwordKey(secret.password, salt, ARGON2_COST)
    : derivedKey(secret.secret, salt));
  const fields = { ...(await encrypt(key)), salt, fingerprint: await fingerprintOf(phrase, salt) };
  return {
    sealed: encode(
      sealedPhrase,
      secret.kind === 'password'
        ? { kind: 'password', ...fields, ...ARGON2_COST }
        : { kind: 'passkey', ...fields, credentialId: secret.credentialId },
    ),
  };
}

export async function unseal(stored: SealedPhrase, secret: Secret): Promise<string> {
  const fields = fieldsOf(stored);
  let key: CryptoKey | undefined;
  if (fields.kind === 'none') key = stored.key;
  if (fields.kind === 'password' && secret.kind === 'password') {
    key = await passwordKey(secret.password, fields.salt, fields);
  }
  if (fields.kind === 'passkey' && secret.kind === 'passkey') key = await derivedKey(secret.secret, fields.salt);
  const refusal = (cause?: unknown) => (fields.kind === 'none' ? damaged(cause) : wrongSecret(fields.kind));
  if (!key) throw refusal();
  try {
    const cipher = { name: AES.name, iv: fields.nonce.slice() };
    return toUtf8(new Uint8Array(await crypto.subtle.decrypt(cipher, key, fields.ciphertext.slice())));
  } catch (cause) {
    throw refusal(cause);
  }
}

/** Needs no secret. */
export async function isSealOf(stored: SealedPhrase, phrase: string): Promise<boolean> {
  const fields = fieldsOf(stored);
  if (fields.kind === 'none') return (await unseal(stored, { kind: 'none' })) === phrase;
  return equalBytes(fields.fingerprint, await fingerprintOf(phrase, fields.salt));
}

async function hkdf(material: Uint8Array, salt: Uint8Array, purpose: string) {
  const key = await crypto.subtle.importKey('raw', material.slice(), 'HKDF', false, ['deriveKey', 'deriveBits']);
  return [{ name: 'HKDF', hash: 'SHA-256', salt: salt.slice(), info: fromUtf8(purpose) }, key] as const;
}

async function fingerprintOf(phrase: string, salt: Uint8Array): Promise<Uint8Array> {
  const source = await hkdf(fromUtf8(phrase), salt, 'leyden/vault/fingerprint');
  return new Uint8Array(await crypto.subtle.deriveBits(...source, 256));
}

async function derivedKey(material: Uint8Array, salt: Uint8Array): Promise<CryptoKey> {
  return crypto.subtle.deriveKey(...(await hkdf(material, salt, 'leyden/vault/key')), AES, false, USES);
}

async function passwordKey(password: string, salt: Uint8Array, cost: typeof ARGON2_COST): Promise<CryptoKey> {
  const isPossible = cost.passes > 0 && cost.lanes > 0 && cost.memoryKib >= 8 * cost.lanes;
  if (!isPossible || cost.memoryKib > MAX_MEMORY_KIB) throw damaged();
  const { argon2idAsync } = await import('@noble/hashes/argon2.js');
  // Keyboards differ in how they spell an accented letter.
  const typed = fromUtf8(password.normalize('NFKC'));
  const stretched = await argon2idAsync(typed, salt, { m: cost.memoryKib, t: cost.passes, p: cost.lanes, dkLen: 32 });
  return derivedKey(stretched, salt).finally(() => stretched.fill(0));
}
