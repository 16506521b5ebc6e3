/** BOLT 8's Noise_XK handshake. Each step takes one whole act, and throws `handshakeFailed` if it is wrong. */
import { decrypt, ecdh, encrypt, isPublicKey, publicKey, sha256 } from '../../crypto/index.ts';
import { concatBytes, EMPTY, fromUtf8 } from '../../values/bytes.ts';
import { LeydenError } from '../../values/errors.ts';
import { hkdf, nonce, TAG_LENGTH } from './cipher.ts';

const VERSION = 0;
const KEY_LENGTH = 33;

export interface HandshakeSecrets {
  readonly node: Uint8Array;
  /** Fresh randomness, for this connection alone. */
  readonly ephemeral: Uint8Array;
}

/** BOLT 8's `h`, `ck` and the latest `temp_k`. */
interface Transcript {
  readonly hash: Uint8Array;
  readonly chainingKey: Uint8Array;
  readonly key: Uint8Array;
}

/** A handshake under way, by the act that it needs next. */
export type Handshake = { readonly secrets: HandshakeSecrets; readonly transcript: Transcript } & (
  | { readonly act: 1 }
  | { readonly act: 2; readonly remoteKey: Uint8Array }
  | { readonly act: 3 }
);

export interface SessionKeys {
  readonly sending: Uint8Array;
  readonly receiving: Uint8Array;
  readonly chaining: Uint8Array;
}

export type HandshakeStep =
  | { readonly kind: 'continue'; readonly reply: Uint8Array; readonly handshake: Handshake }
  /** The other side has proved that it holds the secret of `remoteKey`. */
  | { readonly kind: 'done'; readonly reply?: Uint8Array; readonly remoteKey: Uint8Array; readonly keys: SessionKeys };

const refusal = ({ act }: Handshake, fault: string): LeydenError =>
  new LeydenError('handshakeFailed', `Act ${act} of the handshake ${fault}. Check the node id and the address.`);

const mixHash = (transcript: Transcript, data: Uint8Array): Transcript => ({
  ...transcript,
  hash: sha256(concatBytes(transcript.hash, data)),
});

function mixKey({ hash, chainingKey: salt }: Transcript, secret: Uint8Array, remoteKey: Uint8Array): Transcript {
  const shared = ecdh(secret, remoteKey);
  const [chainingKey, key] = hkdf(salt, shared);
  shared.fill(0);
  return { hash, chainingKey, key };
}

const tagOf = ({ key, hash }: Transcript): Uint8Array => encrypt(key, nonce(0), hash, EMPTY);

function checkTag(handshake: Handshake, { key, hash }: Transcript, tag: Uint8Array): void {
  if (!decrypt(key, nonce(0), hash, tag)) throw refusal(handshake, 'has a wrong tag');
}

function checkKey(handshake: Handshake, key: Uint8Array): void {
  if (!isPublicKey(key)) throw refusal(handshake, 'has an invalid public key');
}

function begin(responderKey: Uint8Array): Transcript {
  const hash = sha256(fromUtf8('Noise_XK_secp256k1_ChaChaPoly_SHA256'));
  return mixHash(mixHash({ hash, chainingKey: hash, key: EMPTY }, fromUtf8('lightning')), responderKey);
}

/** Acts one and two have one shape: an ephemeral key, and a tag under its ECDH with `remoteKey`. */
function writeEphemeral(before: Transcript, ephemeral: Uint8Array, remoteKey: Uint8Array) {
  const key = publicKey(ephemeral);
  const keyed = mixKey(mixHash(before, key), ephemeral, remoteKey);
  const tag = tagOf(keyed);
  return { transcript: mixHash(keyed, tag), bytes: concatBytes(Uint8Array.of(VERSION), key, tag) };
}

function readEphemeral(handshake: Handshake, secret: Uint8Array, remoteEphemeral: Uint8Array, tag: Uint8Array) {
  checkKey(handshake, remoteEphemeral);
  const keyed = mixKey(mixHash(handshake.transcript, remoteEphemeral), secret, remoteEphemeral);
  checkTag(handshake, keyed, tag);
  return mixHash(keyed, tag);
}

/** For the side that dialled, which has to know whom it is calling. */
export function initiate(
  secrets: HandshakeSecrets,
  remoteKey: Uint8Array,
): { handshake: Handshake; actOne: Uint8Array } {
  const { transcript, bytes } = writeEphemeral(begin(remoteKey), secrets.ephemeral, remoteKey);
  return { handshake: { act: 2, secrets, transcript, remoteKey }, actOne: bytes };
}

/** For the side that was dialled. */
export const respond = (secrets: HandshakeSecrets): Handshake => ({
  act: 1,
  secrets,
  transcript: begin(publicKey(secrets.node)),
});

/** The size of the act that is due: a version, a key (sealed, in act three) and a tag. */
export const actLength = ({ act }: Handshake): number => 1 + KEY_LENGTH + (act === 3 ? 2 : 1) * TAG_LENGTH;

export function receiveAct(handshake: Handshake, act: Uint8Array): HandshakeStep {
  if (act.length !== actLength(handshake)) throw refusal(handshake, 'has the wrong length');
  if (act[0] !== VERSION) throw refusal(handshake, `has the unknown version ${act[0]}`);
  const key = act.subarray(1, -TAG_LENGTH);
  const tag = act.subarray(-TAG_LENGTH);
  if (handshake.act === 1) return receiveActOne(handshake, key, tag);
  if (handshake.act === 2) return receiveActTwo(handshake, key, tag);
  return receiveActThree(handshake, key, tag);
}

function receiveActOne(handshake: Handshake, remoteEphemeral: Uint8Array, tag: Uint8Array): HandshakeStep {
  const { secrets } = handshake;
  const heard = readEphemeral(handshake, secrets.node, remoteEphemeral, tag);
  const { transcript, bytes } = writeEphemeral(heard, secrets.ephemeral, remoteEphemeral);
  return { kind: 'continue', reply: bytes, handshake: { act: 3, secrets, transcript } };
}

function receiveActTwo(handshake: Handshake & { act: 2 }, remoteEphemeral: Uint8Array, tag: Uint8Array): HandshakeStep {
  const { secrets, remoteKey } = handshake;
  const heard = readEphemeral(handshake, secrets.ephemeral, remoteEphemeral, tag);
  const sealedKey = encrypt(heard.key, nonce(1), heard.hash, publicKey(secrets.node));
  const final = mixKey(mixHash(heard, sealedKey), secrets.node, remoteEphemeral);
  const [sending, receiving] = hkdf(final.chainingKey, EMPTY);
  const reply = concatBytes(Uint8Array.of(VERSION), sealedKey, tagOf(final));
  return { kind: 'done', reply, remoteKey, keys: { sending, receiving, chaining: final.chainingKey } };
}

function receiveActThree(handshake: Handshake, sealedKey: Uint8Array, tag: Uint8Array): HandshakeStep {
  const { secrets, transcript } = handshake;
  const remoteKey = decrypt(transcript.key, nonce(1), transcript.hash, sealedKey);
  if (!remoteKey) throw refusal(handshake, 'has a node key that does not decrypt');
  checkKey(handshake, remoteKey);
  const final = mixKey(mixHash(transcript, sealedKey), secrets.ephemeral, remoteKey);
  checkTag(handshake, final, tag);
  const [receiving, sending] = hkdf(final.chainingKey, EMPTY);
  return { kind: 'done', remoteKey, keys: { sending, receiving, chaining: final.chainingKey } };
}
