import fc from 'fast-check';
import { expect, test } from 'vitest';
import { describeVectors } from '../../../test/vectors.ts';
import { publicKey } from '../../crypto/index.ts';
import { concatBytes, fromHex, toHex } from '../../values/bytes.ts';
import { ByteQueue } from './byte-queue.ts';
import { initiate, receiveAct, respond } from './handshake.ts';
import { Session } from './session.ts';
import { Transport } from './transport.ts';

const secret = (byte) => new Uint8Array(32).fill(byte);
const failure = (code) => expect.objectContaining({ code });

function feed(transport, ...pieces) {
  const events = [];
  for (const piece of pieces) {
    transport.push(piece);
    for (let event = transport.next(); event; event = transport.next()) events.push(event);
  }
  return events;
}

/** Alice has called Bob, and act three is still on its way. */
function nearlyConnected() {
  const ephemerals = [secret(3), secret(4)];
  const alice = new Transport({ node: secret(1), ephemeral: ephemerals[0] }, publicKey(secret(2)));
  const bob = new Transport({ node: secret(2), ephemeral: ephemerals[1] });
  const [actTwo] = feed(bob, alice.next().bytes);
  const [actThree, established] = feed(alice, actTwo.bytes);
  expect(established).toEqual({ kind: 'established', remoteKey: publicKey(secret(2)) });
  return { alice, bob, actThree: actThree.bytes, ephemerals };
}

function connected() {
  const link = nearlyConnected();
  expect(feed(link.bob, link.actThree)).toEqual([{ kind: 'established', remoteKey: publicKey(secret(1)) }]);
  return link;
}

test('messages come out whole and in order, however the stream is cut', () => {
  const messages = fc.array(fc.uint8Array({ maxLength: 200, size: 'max' }));
  const sizes = fc.array(fc.integer({ min: 1, max: 300 }), { minLength: 1 });
  const property = fc.property(messages, sizes, (sent, pieceSizes) => {
    const { alice, bob, actThree } = nearlyConnected();
    const stream = concatBytes(actThree, ...sent.map((message) => alice.seal(message)));
    const original = stream.slice();
    const pieces = [];
    for (let start = 0; start < stream.length; start += pieces.at(-1).length) {
      pieces.push(stream.subarray(start, start + pieceSizes[pieces.length % pieceSizes.length]));
    }
    const [, ...received] = feed(bob, ...pieces);
    expect(received.map(({ bytes }) => bytes)).toEqual(sent);
    expect(stream).toEqual(original);
  });
  fc.assert(property, { seed: 8, numRuns: 30 });
});

test('the largest message arrives a byte at a time, and a larger one is refused without harm', () => {
  const { alice, bob } = connected();
  expect(() => alice.seal(new Uint8Array(65_536))).toThrow(failure('invalidArgument'));
  const largest = Uint8Array.from({ length: 65_535 }, (_, index) => index % 251);
  const events = [...alice.seal(largest)].flatMap((byte) => feed(bob, Uint8Array.of(byte)));
  expect(events.map(({ bytes }) => toHex(bytes))).toEqual([toHex(largest)]);
});

test('each direction rotates its keys by itself', () => {
  const { alice, bob } = connected();
  for (let count = 0; count < 1600; count++) {
    const bytes = Uint8Array.of(count >> 8, count & 0xff);
    expect(feed(bob, alice.seal(bytes))).toEqual([{ kind: 'message', bytes }]);
    if (count % 3 === 0) expect(feed(alice, bob.seal(bytes))).toEqual([{ kind: 'message', bytes }]);
  }
});

test.each([0, 17, 18, 35])('a change to byte %d of a frame ends the connection', (position) => {
  const { alice, bob } = connected();
  const frame = alice.seal(Uint8Array.of(1, 2));
  frame[position] ^= 1;
  expect(() => feed(bob, frame)).toThrow(failure('connectionFailed'));
  expect(feed(bob, alice.seal(Uint8Array.of(3)))).toEqual([]);
});

test('so does a replay', () => {
  const { alice, bob } = connected();
  const frame = alice.seal(Uint8Array.of(1));
  expect(feed(bob, frame)).toHaveLength(1);
  expect(() => feed(bob, frame)).toThrow(failure('connectionFailed'));
});

test('a caller who has the wrong node id gets no answer', () => {
  const alice = new Transport({ node: secret(1), ephemeral: secret(3) }, publicKey(secret(9)));
  const bob = new Transport({ node: secret(2), ephemeral: secret(4) });
  expect(() => feed(bob, alice.next().bytes)).toThrow(failure('handshakeFailed'));
  expect(bob.next()).toBeUndefined();
});

test('the ephemeral secrets are wiped after the handshake', () => {
  expect(connected().ephemerals).toEqual([secret(0), secret(0)]);
});

const FAULTS = {
  READ_FAILED: 'has the wrong length',
  BAD_VERSION: 'has the unknown version',
  BAD_PUBKEY: 'has an invalid public key',
  BAD_CIPHERTEXT: 'has a node key that does not decrypt',
  BAD_TAG: 'has a wrong tag',
};

function playHandshake({ ls_priv, e_priv, rs_pub, steps, result }) {
  const secrets = { node: fromHex(ls_priv), ephemeral: fromHex(e_priv) };
  const opening = rs_pub ? initiate(secrets, fromHex(rs_pub)) : { handshake: respond(secrets) };
  const outputs = opening.actOne ? [toHex(opening.actOne)] : [];
  const play = () =>
    steps
      .filter(({ input }) => input)
      .reduce(({ handshake }, { input }) => {
        const step = receiveAct(handshake, fromHex(input));
        if (step.reply) outputs.push(toHex(step.reply));
        return step;
      }, opening);
  if (result.error) {
    expect(play).toThrow(`Act ${result.error[3]} of the handshake ${FAULTS[result.error.slice(5)]}`);
  } else {
    const { sending, receiving, chaining } = play().keys;
    expect({ sk: toHex(sending), rk: toHex(receiving), ck: toHex(chaining) }).toEqual(result);
  }
  expect(outputs).toEqual(steps.flatMap(({ output }) => output ?? []));
}

describeVectors('bolt08/handshake.json', ({ initiator, responder }) => {
  test.each(initiator)('initiator: $name', playHandshake);
  test.each(responder)('responder: $name', playHandshake);
});

describeVectors('bolt08/message-encryption.json', ({ ck, sk, rk, plaintext, outputs }) => {
  test('seals and reads across two rotations', () => {
    const sender = new Session({ chaining: fromHex(ck), sending: fromHex(sk), receiving: fromHex(rk) });
    const receiver = new Session({ chaining: fromHex(ck), sending: fromHex(rk), receiving: fromHex(sk) });
    const frames = Array.from({ length: 1002 }, () => sender.seal(fromHex(plaintext)));
    for (const { index, ciphertext } of outputs) expect(toHex(frames[index])).toBe(ciphertext);
    const stream = new ByteQueue();
    stream.push(concatBytes(...frames));
    expect(frames.map(() => toHex(receiver.read(stream)))).toEqual(frames.map(() => plaintext));
  });
});
