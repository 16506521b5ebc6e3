import { chacha20poly1305 } from '@noble/ciphers/chacha.js';
import { sha256 as nobleSha256 } from '@noble/hashes/sha2.js';
import * as tiny from 'tiny-secp256k1';
import * as ours from '../../src/crypto/index.ts';
import { nobleBackend } from '../../src/crypto/noble/backend.ts';
import { TAG_LENGTH } from '../../src/crypto/shapes.ts';
import { EMPTY, fromUtf8 } from '../../src/values/bytes.ts';
import { present } from '../../src/values/errors.ts';
import { type Figures, interleave } from '../comparison.ts';

const PAYMENT_ONION_LENGTH = 1300;
/** An `update_add_htlc`, the message that every payment sends. */
const MESSAGE_LENGTH = 1450;

const TINY = { rivalName: 'tiny-secp256k1', inputsPerRound: 4 };
const NOBLE = { rivalName: 'noble back end', inputsPerRound: 1 };

/** Unrelated-looking bytes that are the same in every run. */
const draw = (purpose: string, index: number, length = 32): Uint8Array =>
  ours.chacha20(ours.sha256(fromUtf8(`${purpose} ${index}`)), new Uint8Array(12), new Uint8Array(length));

const keyOf = (purpose: string, index: number): Uint8Array => ours.publicKey(draw(purpose, index));
const signing = (index: number) => ({ hash: draw('hash', index), secret: draw('secret', index) });

/** One signature in eight is for another hash, so that agreeing takes more than always saying yes. */
function signed(index: number, sign: typeof ours.sign) {
  const { hash, secret } = signing(index);
  const signature = sign(index % 8 === 0 ? draw('other hash', index) : hash, secret);
  return { hash, signature, key: ours.publicKey(secret) };
}

function route(index: number): Parameters<typeof ours.buildOnion> {
  const hops = [0, 1, 2, 3, 4].map((hop) => ({
    publicKey: keyOf(`node ${hop}`, index),
    payload: draw(`payload ${hop}`, index, hop < 4 ? 20 : 50),
  }));
  return [draw('session', index), hops, draw('hash', index), PAYMENT_ONION_LENGTH];
}

/** Where one side puts the results for one message. Where there is none, it allocates. */
type Outputs = { readonly sealed?: Uint8Array; readonly opened?: Uint8Array };

function sealAndOpen(outputs: () => Outputs): Figures {
  const inputsPerRound = 32;
  const places = Array.from({ length: inputsPerRound }, () => ({ mine: outputs(), theirs: outputs() }));
  return interleave({
    rivalName: '@noble/ciphers',
    inputsPerRound,
    input: (index) => ({
      key: draw('key', index),
      nonce: draw('nonce', index, 12),
      message: draw('message', index, MESSAGE_LENGTH),
      ...present(places[index % inputsPerRound], 'a place'),
    }),
    ours({ key, nonce, message, mine }) {
      const sealed = ours.encrypt(key, nonce, EMPTY, message, mine.sealed);
      return [sealed, ours.decrypt(key, nonce, EMPTY, sealed, mine.opened)];
    },
    rival({ key, nonce, message, theirs }) {
      const sealed = chacha20poly1305(key, nonce).encrypt(message, theirs.sealed);
      return [sealed, chacha20poly1305(key, nonce).decrypt(sealed, theirs.opened)];
    },
  });
}

/** They run in a browser too, so nothing here may import from Node.js. */
export const contests: Readonly<Record<string, () => Figures>> = {
  sign: () =>
    interleave({
      ...TINY,
      input: signing,
      ours: ({ hash, secret }) => ours.sign(hash, secret),
      rival: ({ hash, secret }) => tiny.sign(hash, secret),
    }),

  verify: () =>
    interleave({
      ...TINY,
      input: (index) => signed(index, ours.sign),
      ours: ({ signature, hash, key }) => ours.verify(signature, hash, key),
      rival: ({ signature, hash, key }) => tiny.verify(hash, key, signature, true),
    }),

  'public-key': () =>
    interleave({
      ...TINY,
      input: (index) => draw('secret', index),
      ours: (secret): Uint8Array | null => ours.publicKey(secret),
      rival: (secret) => tiny.pointFromScalar(secret, true),
    }),

  ecdh: () =>
    interleave({
      ...TINY,
      input: (index) => ({ secret: draw('secret', index), key: keyOf('peer', index) }),
      ours: ({ secret, key }) => ours.ecdh(secret, key),
      rival: ({ secret, key }) => nobleSha256(present(tiny.pointMultiply(key, secret, true) ?? undefined, 'a product')),
    }),

  'schnorr-sign': () =>
    interleave({
      ...TINY,
      input: (index) => ({ ...signing(index), auxiliary: draw('auxiliary', index) }),
      ours: ({ hash, secret, auxiliary }) => ours.signSchnorr(hash, secret, auxiliary),
      rival: ({ hash, secret, auxiliary }) => tiny.signSchnorr(hash, secret, auxiliary),
    }),

  'schnorr-verify': () =>
    interleave({
      ...TINY,
      input(index) {
        const input = signed(index, ours.signSchnorr);
        return { ...input, key: input.key.slice(1) };
      },
      ours: ({ signature, hash, key }) => ours.verifySchnorr(signature, hash, key),
      rival: ({ signature, hash, key }) => tiny.verifySchnorr(hash, key, signature),
    }),

  // As on a channel, the basepoints stay and the commitment point changes.
  'commitment-keys'() {
    const basepoints = {
      revocation: keyOf('basepoint', 0),
      ownerDelayed: keyOf('basepoint', 1),
      ownerHtlc: keyOf('basepoint', 2),
      otherHtlc: keyOf('basepoint', 3),
    };
    return interleave({
      ...NOBLE,
      input: (index) => keyOf('commitment', index),
      ours: (point) => ours.deriveCommitmentKeys(point, basepoints),
      rival: (point) => nobleBackend.deriveCommitmentKeys(point, basepoints),
    });
  },

  'onion-build': () =>
    interleave({
      ...NOBLE,
      input: route,
      ours: (input) => ours.buildOnion(...input),
      rival: (input) => nobleBackend.buildOnion(...input),
    }),

  'onion-peel': () =>
    interleave({
      ...NOBLE,
      input: (index) => [ours.buildOnion(...route(index)).packet, draw('node 0', index), draw('hash', index)] as const,
      ours: (input) => ours.peelOnion(...input),
      rival: (input) => nobleBackend.peelOnion(...input),
    }),

  transport: () =>
    sealAndOpen(() => ({
      sealed: new Uint8Array(MESSAGE_LENGTH + TAG_LENGTH),
      opened: new Uint8Array(MESSAGE_LENGTH),
    })),

  // In Chromium, fresh memory for the results can cost more than the cipher, and it costs both sides the same.
  'transport-allocating': () => sealAndOpen(() => ({})),
};
