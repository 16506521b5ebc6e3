/** Onions are damaged before they are sealed, since an HMAC would refuse any later change unread. */
import assert from 'node:assert/strict';
import { buildOnion, chacha20, hmacSha256, publicKey } from '../../../src/crypto/index.ts';
import { sealPath } from '../../../src/lightning/blinding/blinding.ts';
import { recipientData } from '../../../src/lightning/blinding/recipient-data.ts';
import { unwrap } from '../../../src/lightning/messages/envelope.ts';
import { layer } from '../../../src/lightning/messages/payload.ts';
import { blindedLayers } from '../../../src/lightning/onion/blinded-payloads.ts';
import { deriveKey, readFailurePacket, wrapFailurePacket } from '../../../src/lightning/onion/failure-packet.ts';
import { failureMessage } from '../../../src/lightning/onion/failures.ts';
import { encodeFinalPayload, encodeForwardPayload } from '../../../src/lightning/onion/payloads.ts';
import { peelPaymentOnion } from '../../../src/lightning/onion/payment-onion.ts';
import { concatBytes, EMPTY, fromHex, fromUtf8, toHex } from '../../../src/values/bytes.ts';
import { encode, u16, varBytes } from '../../../src/wire/codec.ts';
import { bigSize } from '../../../src/wire/tlv.ts';
import { noble, wasm } from '../../../test/crypto-backends.ts';
import type { Dice } from '../dice.ts';
import { fieldBytes, filled, mutateBytes, mutateTlv } from '../mutations.ts';
import type { Target } from '../run.ts';

const [SECRET, SESSION_KEY, HASH] = [filled(1), filled(2), filled(3)];
const ROUTING_BYTES = 1300;
const sometimes = (dice: Dice, bytes: Uint8Array) => (dice.oneIn(2) ? mutateTlv(dice, bytes) : bytes);

/** With our layer first, and perhaps another behind it. The builder takes no payload under two bytes. */
function seal(key: Uint8Array, payload: Uint8Array, isFinal: boolean, associatedData: Uint8Array) {
  const payloads = [payload.length < 2 ? filled(0, 2) : payload, ...(isFinal ? [] : [filled(0, 2)])];
  const hops = payloads.map((each) => ({ publicKey: key, payload: each }));
  return buildOnion(SESSION_KEY, hops, associatedData, ROUTING_BYTES).packet;
}

/** A good HMAC over any length prefix at all, in a packet of any size. Both back ends must agree. */
export const sphinx: Target = {
  refusals: [],
  prepare() {
    const sharedSecret = wasm.ecdh(SESSION_KEY, publicKey(SECRET));
    const [rho, mu] = ['rho', 'mu'].map((type) => hmacSha256(fromUtf8(type), sharedSecret));
    return (dice) => {
      const size = dice.pick(
        dice.oneIn(20) ? [32_768, 65_000] : [1, 33, 34, 35, 36, 300, ROUTING_BYTES, ROUTING_BYTES],
      );
      const lengths = [0, 1, 2, 252, 253, Math.max(0, size - 31 - dice.below(8)), size, 2 ** 31, 2 ** 32 - 1, 2 ** 32];
      const prefix = encode(bigSize, BigInt(dice.pick(lengths)));
      const plain = filled(dice.below(2), size);
      plain.set((dice.oneIn(4) ? mutateBytes(dice, prefix) : prefix).subarray(0, size));
      const routing = chacha20(rho, new Uint8Array(12), plain);
      const head = dice.oneIn(10)
        ? [fieldBytes(dice, 1), fieldBytes(dice, 33)]
        : [filled(0, 1), publicKey(SESSION_KEY)];
      const input = concatBytes(...head, routing, hmacSha256(mu, concatBytes(routing, HASH)));
      const read = () => {
        const peeled = wasm.peelOnion(input, SECRET, HASH);
        assert.deepEqual(peeled, noble.peelOnion(input, SECRET, HASH));
        return 'payload' in peeled;
      };
      return { input, read };
    };
  },
};

/** Our hop of a blinded path, whose maker may have damaged it. */
function pathWith(dice: Dice, data) {
  const nodeId = toHex(publicKey(SECRET));
  return sealPath(SESSION_KEY, [{ nodeId, data: sometimes(dice, encode(recipientData, data)) }]);
}

const TERMS = { amount: 1_000_000n, cltvExpiry: 800_000 };

function blindedLayer(dice: Dice, isFinal: boolean) {
  const paymentConstraints = { maxCltvExpiry: 900_000, htlcMinimum: 1n };
  const paymentRelay = { cltvExpiryDelta: 72, feeProportionalMillionths: 100, feeBase: 1000n };
  const data = isFinal ? { pathId: HASH } : { shortChannelId: 1n, paymentRelay };
  const path = pathWith(dice, { ...data, paymentConstraints });
  const pathKeyInHtlc = dice.oneIn(2);
  const hops = isFinal ? path.hops : [...path.hops, ...path.hops];
  const tail = { ...TERMS, totalAmount: TERMS.amount, path: { ...path, hops }, pathKeyInHtlc };
  return { ...blindedLayers(path.introduction, tail)[0], pathKey: pathKeyInHtlc ? path.pathKey : undefined };
}

function openLayer(isFinal: boolean) {
  const paymentData = { paymentSecret: HASH, totalAmount: TERMS.amount };
  const payload = isFinal
    ? encodeFinalPayload({ ...TERMS, paymentData, metadata: HASH, customRecords: [{ type: 65_537n, value: HASH }] })
    : encodeForwardPayload({ ...TERMS, shortChannelId: 1n });
  return { publicKey: publicKey(SECRET), payload, pathKey: undefined };
}

export const onions: Target = {
  refusals: [],
  prepare: () => (dice) => {
    const isFinal = dice.oneIn(2);
    const { publicKey, payload, pathKey } = dice.oneIn(2) ? blindedLayer(dice, isFinal) : openLayer(isFinal);
    const input = seal(publicKey, sometimes(dice, payload), isFinal !== dice.oneIn(10), HASH);
    const read = () => {
      const peeled = peelPaymentOnion(input, SECRET, toHex(HASH), { ...TERMS, pathKey });
      if (peeled.kind === 'failure') encode(failureMessage, peeled.failure);
      // Inside a blinded path, any other answer would tell a prober something.
      if (pathKey && peeled.kind === 'failure') assert.equal(peeled.failure.kind, 'invalidOnionBlinding');
      return peeled.kind === 'final' || peeled.kind === 'forward';
    };
    return { input, read };
  },
};

export const onionMessages: Target = {
  refusals: [],
  prepare: () => (dice) => {
    const isFinal = dice.oneIn(2);
    const path = pathWith(dice, isFinal ? { pathId: HASH } : { nextNodeId: toHex(publicKey(HASH)) });
    const [{ blindedNodeId, encryptedData }] = path.hops;
    const letter = isFinal && { replyPath: path, contents: { type: 64, payload: HASH } };
    const input = seal(blindedNodeId, sometimes(dice, encode(layer, { encryptedData, ...letter })), isFinal, EMPTY);
    return { input, read: () => unwrap(SECRET, { pathKey: path.pathKey, packet: input }).kind !== 'ignore' };
  },
};

const FAILURE_FLAGS = [0, 0x1000, 0x2000, 0x4000, 0x6000, 0xc000];

/** Whatever a hop signs is blamed on that hop. */
export const failures: Target = {
  refusals: [],
  prepare: () => (dice) => {
    const code = encode(u16, dice.pick(FAILURE_FLAGS) | dice.below(26));
    const details = dice.pick([fieldBytes(dice), fromHex('0000'), encode(varBytes, fieldBytes(dice, 138))]);
    const message = encode(varBytes, concatBytes(code, fieldBytes(dice, dice.pick([0, 2, 4, 8])), details));
    const input = dice.oneIn(3) ? mutateBytes(dice, message) : message;
    const signed = concatBytes(hmacSha256(deriveKey('um', HASH), input), input);
    const read = () => {
      const report = readFailurePacket([SECRET, HASH], wrapFailurePacket(SECRET, wrapFailurePacket(HASH, signed)));
      assert.equal(report.hop, 1);
      return report.kind === 'failure';
    };
    return { input, read };
  },
};
