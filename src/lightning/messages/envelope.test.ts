import fc from 'fast-check';
import { expect, test } from 'vitest';
import { seededEntropy } from '../../../test/seeded-entropy.ts';
import { describeVectors } from '../../../test/vectors.ts';
import { buildOnion, publicKey } from '../../crypto/index.ts';
import { concatBytes, EMPTY, fromHex, fromUtf8, toHex } from '../../values/bytes.ts';
import { encode } from '../../wire/codec.ts';
import { decodeMessage, encodeMessage } from '../../wire/messages/index.ts';
import { blindPath } from '../blinding/blinding.ts';
import { checkFits, throughRelays, unwrap, wrap } from './envelope.ts';
import { layer } from './payload.ts';
import { MAX_RELAYS } from './relays.ts';

const entropy = seededEntropy('envelope');
const secret = (node) => new Uint8Array(32).fill(node);
const id = (node) => toHex(publicKey(secret(node)));
const pathId = fromUtf8('ours');
const letter = (length) => ({ type: 65, payload: new Uint8Array(length).fill(7) });
const pathOf = (first = {}, last = {}) =>
  blindPath(entropy(32), [
    { nodeId: id(1), data: { nextNodeId: id(2), ...first } },
    { nodeId: id(2), data: { pathId, ...last } },
  ]);

describeVectors('bolt04/blinded-onion-message-onion-test.json', ({ generate, route, onionmessage, decrypt }) => {
  const hops = route.hops.map((hop) => ({
    blindedNodeId: fromHex(hop.blinded_node_id),
    encryptedData: fromHex(hop.encrypted_recipient_data),
  }));

  test("Alice is put in front of Dave's path, and the message is built", () => {
    const [alice, bob] = generate.hops;
    const daves = { introduction: alice.tlvs.next_node_id, pathKey: fromHex(bob.E), hops: hops.slice(1) };
    const path = throughRelays(fromHex(alice.path_key_secret), [route.first_node_id], daves);
    expect(path).toEqual({ introduction: route.first_node_id, pathKey: fromHex(route.first_path_key), hops });
    const hello = { type: 1, payload: fromHex(onionmessage.unknown_tag_1) };
    expect(toHex(encodeMessage(wrap(fromHex(generate.session_key), path, hello)))).toBe(decrypt.hops[0].onion_message);
  });

  test.each(decrypt.hops.map((hop, index) => [hop.alias, hop, decrypt.hops[index + 1]]))(
    '%s reads it',
    (_, hop, next) => {
      const read = unwrap(fromHex(hop.privkey), decodeMessage(fromHex(hop.onion_message)));
      expect(read).toEqual(
        next
          ? { kind: 'forward', next: hop.next_node_id, message: decodeMessage(fromHex(next.onion_message)) }
          : { kind: 'final', pathId: fromHex(generate.hops[3].tlvs.path_id) },
      );
    },
  );
});

test.each([
  [0, 1366],
  [1300, 32_834],
])('a payload of %i bytes travels in a packet of %i', (length, packetLength) => {
  const sent = { ...letter(length), replyPath: pathOf() };
  const { message } = unwrap(secret(1), wrap(entropy(32), pathOf(), sent));
  expect(message.packet.length).toBe(packetLength);
  expect(unwrap(secret(2), message)).toEqual({ kind: 'final', letter: sent, pathId });
});

test('the longest letter that is accepted fits behind the most relays', () => {
  const path = pathOf();
  const longest = 32_768 - MAX_RELAYS * 123 - 2 * (1 + 2 + 37 + 16 + 32) - 2 - 4;
  checkFits(path, letter(longest));
  expect(() => checkFits(path, letter(longest + 1))).toThrow('The message is 1 bytes too long');
  const relays = Array.from({ length: MAX_RELAYS }, (_, index) => id(10 + index));
  expect(wrap(entropy(32), throughRelays(entropy(32), relays, path), letter(longest)).packet.length).toBe(32_834);
});

/** How the two nodes of `path` take a message whose layers end in these extra bytes. */
function journey(path, extras = ['', '']) {
  const hops = path.hops.map(({ blindedNodeId, encryptedData }, index) => ({
    publicKey: blindedNodeId,
    payload: concatBytes(encode(layer, { encryptedData }), fromHex(extras[index])),
  }));
  const first = unwrap(secret(1), { pathKey: path.pathKey, packet: buildOnion(entropy(32), hops, EMPTY, 1300).packet });
  return first.kind === 'forward' ? [first.kind, unwrap(secret(2), first.message).kind] : [first.kind];
}

test('what BOLT 4 forbids is ignored', () => {
  expect(journey(pathOf(), ['', '05004100'])).toEqual(['forward', 'final']);
  expect(journey(pathOf(), ['0500', ''])).toEqual(['ignore']);
  expect(journey(pathOf({ pathId }))).toEqual(['ignore']);
  expect(journey(pathOf({ nextNodeId: undefined }))).toEqual(['ignore']);
  expect(journey(pathOf({ allowedFeatures: 2n }))).toEqual(['ignore']);
  expect(journey(pathOf(), ['', '0600'])).toEqual(['forward', 'ignore']);
  expect(journey(pathOf(), ['', '41004300'])).toEqual(['forward', 'ignore']);
  const paymentConstraints = { maxCltvExpiry: 1, htlcMinimum: 1n };
  expect(journey(pathOf({}, { paymentConstraints }))).toEqual(['forward', 'ignore']);
});

test('a relay that is given a node and a channel goes by the node', () => {
  expect(unwrap(secret(1), wrap(entropy(32), pathOf({ shortChannelId: 5n }), letter(0))).next).toBe(id(2));
});

test('a damaged or shortened message is ignored', () => {
  const { pathKey, packet } = wrap(entropy(32), pathOf(), letter(5));
  const whole = concatBytes(pathKey, packet);
  const read = (bytes) => unwrap(secret(1), { pathKey: bytes.slice(0, 33), packet: bytes.slice(33) }).kind;
  expect(read(whole)).toBe('forward');
  fc.assert(
    fc.property(fc.oneof(fc.nat(110), fc.nat(whole.length - 1)), fc.integer({ min: 1, max: 255 }), (at, flip) => {
      expect(read(whole.with(at, whole[at] ^ flip))).toBe('ignore');
      expect(read(whole.slice(0, Math.max(33, at)))).toBe('ignore');
    }),
    { seed: 5, numRuns: 60 },
  );
});
