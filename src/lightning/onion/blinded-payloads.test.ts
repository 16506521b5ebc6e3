import { expect, test } from 'vitest';
import { describeVectors } from '../../../test/vectors.ts';
import { buildOnion, publicKey, sha256 } from '../../crypto/index.ts';
import { fromHex, toHex } from '../../values/bytes.ts';
import { blindPath } from '../blinding/blinding.ts';
import { enterOwnPath } from '../blinding/relay.ts';
import { buildPaymentOnion, onionLayers, peelPaymentOnion } from './payment-onion.ts';

describeVectors('bolt04/blinded-payment-onion-test.json', ({ generate, decrypt }) => {
  const { blinded_route: published, full_route: full, associated_data: paymentHash } = generate;

  test('the payer builds the published onion', () => {
    const hops = published.hops.map((hop) => ({
      blindedNodeId: fromHex(hop.blinded_node_id),
      encryptedData: fromHex(hop.encrypted_data),
    }));
    const path = { introduction: published.first_node_id, pathKey: fromHex(published.first_path_key), hops };
    const route = {
      forwards: [{ nodeId: full.hops[0].pubkey, shortChannelId: 10n, amount: 110_125n, cltvExpiry: 749_150 }],
      payee: { nodeId: path.introduction },
      blinded: { path, amount: 100_000n, totalAmount: 150_000n, cltvExpiry: 749_000 },
    };
    expect(toHex(buildPaymentOnion(route, paymentHash, {}, fromHex(generate.session_key)).packet)).toBe(generate.onion);
  });

  test('each node works out the next HTLC', () => {
    let htlc = { amount: 110_125n, cltvExpiry: 749_150 };
    const layers = decrypt.hops.map((hop) => {
      htlc = peelPaymentOnion(fromHex(hop.onion), fromHex(hop.node_privkey), paymentHash, htlc);
      return htlc;
    });
    expect(layers).toMatchObject([
      { kind: 'forward', shortChannelId: 10n },
      { shortChannelId: 1n, amount: 100_125n, cltvExpiry: 749_100, blinding: { role: 'introduction' } },
      { shortChannelId: 2n, amount: 100_010n, cltvExpiry: 749_025, blinding: { role: 'inside' } },
      { shortChannelId: 3n, amount: 100_000n, cltvExpiry: 749_000, blinding: { role: 'inside' } },
      { kind: 'final', amount: 100_000n, viaPath: { totalAmount: 150_000n }, blinding: { role: 'inside' } },
    ]);
    expect(layers.slice(1, 4).map(({ pathKey, nextPacket }) => [toHex(pathKey), toHex(nextPacket)])).toEqual(
      [1, 2, 3].map((index) => [decrypt.hops[index].next_path_key, decrypt.hops[index + 1].onion]),
    );
  });
});

const secret = (byte) => new Uint8Array(32).fill(byte);
const nodeId = (byte) => toHex(publicKey(secret(byte)));
const paymentHash = '42'.repeat(32);
const pathId = Uint8Array.of(1, 2, 3);
const paymentRelay = { feeBase: 100n, feeProportionalMillionths: 0, cltvExpiryDelta: 50 };
const relaying = { nextNodeId: nodeId(2), paymentRelay, paymentConstraints: { maxCltvExpiry: 600, htlcMinimum: 50n } };
const offered = { amount: 1_100n, cltvExpiry: 600 };

const pathOf = (...data) =>
  blindPath(
    secret(9),
    data.map((each, index) => ({ nodeId: nodeId(index + 1), data: each })),
  );

/** `alter` changes each layer's payload, in hexadecimal. */
function onionFor(path, { alter = (payload) => payload, ...tail } = {}) {
  const blinded = { path, amount: 1_000n, totalAmount: 3_000n, cltvExpiry: 500, ...tail };
  const layers = onionLayers({ forwards: [], payee: { nodeId: nodeId(1) }, blinded }, {});
  const altered = layers.map((layer, index) => ({ ...layer, payload: fromHex(alter(toHex(layer.payload), index)) }));
  return buildOnion(secret(99), altered, fromHex(paymentHash), 1300).packet;
}

const peel = (node, packet, htlc) => peelPaymentOnion(packet, secret(node), paymentHash, htlc);
const hidden = (role, packet) => ({
  kind: 'failure',
  blinding: { role, sha256OfOnion: sha256(packet) },
  failure: { kind: 'invalidOnionBlinding' },
});

test('a payment passes the introduction node and reaches the recipient', () => {
  const first = peel(1, onionFor(pathOf(relaying, { pathId })), offered);
  expect(first).toMatchObject({ kind: 'forward', nextNodeId: nodeId(2), amount: 1_000n, cltvExpiry: 550 });
  expect(first.maxCltvExpiry).toBe(600);
  expect(peel(2, first.nextPacket, first)).toMatchObject({
    kind: 'final',
    amount: 1_000n,
    cltvExpiry: 500,
    viaPath: { pathId, totalAmount: 3_000n },
    blinding: { role: 'inside' },
  });
});

test('a payer that is the introduction node skips its own hop', () => {
  const whole = pathOf(relaying, { pathId });
  const { next, relay, path } = enterOwnPath(secret(1), whole);
  expect([next, relay]).toEqual([{ nextNodeId: nodeId(2) }, paymentRelay]);
  const packet = onionFor(path, { pathKeyInHtlc: true });
  expect(peel(2, packet, { ...offered, pathKey: path.pathKey }).viaPath.pathId).toEqual(pathId);
  expect(enterOwnPath(secret(2), whole)).toBeUndefined();
  expect(enterOwnPath(secret(1), pathOf({ ...relaying, shortChannelId: 5n }, { pathId }))).toBeUndefined();
});

test.each([
  ['an expiry beyond the limit', relaying, { cltvExpiry: 601 }],
  ['an amount below the limit', { ...relaying, paymentConstraints: { maxCltvExpiry: 600, htlcMinimum: 1_101n } }],
  ['an amount that the fee uses up', relaying, { amount: 100n }],
  ['an expiry that the delta uses up', relaying, { cltvExpiry: 49 }],
  ['no relay terms', { nextNodeId: nodeId(2) }],
  ['no next hop', { paymentRelay }],
  ['both a next node and a next channel', { ...relaying, shortChannelId: 5n }],
  ['a path that allows a feature, even an odd one', { ...relaying, allowedFeatures: 2n }],
  ['a path key with nothing to decrypt', relaying, {}, (payload) => payload.slice(-70)],
  ["an amount of the payer's", relaying, {}, (payload) => `020101${payload}`],
  ['an odd record', relaying, {}, (payload) => `${payload}6300`],
  ['damaged data', relaying, {}, (payload) => `${payload.slice(0, 4)}00000000${payload.slice(12)}`],
])('the introduction node does not say that it refuses %s', (_, data, htlc = {}, alter = undefined) => {
  const packet = onionFor(pathOf(data, { pathId }), { alter });
  expect(peel(1, packet, { ...offered, ...htlc })).toMatchObject(hidden('introduction', packet));
});

test.each([
  ['a second path key', (payload) => payload.replace(/12020bb8$/, `0c21${nodeId(5)}$&`)],
  ['no total', (payload) => payload.replace(/12020bb8$/, '')],
  ['no amount', (payload) => payload.replace(/^020203e8/, '')],
  ['no expiry', (payload) => payload.replace(/^020203e8040201f4/, '020203e8')],
  ['an ordinary payload', () => '020203e8040201f4'],
  ['a custom record', (payload) => `${payload}fe0001000100`],
])('the recipient does not say that it refuses %s', (_, change) => {
  const alter = (payload, index) => (index === 1 ? change(payload) : payload);
  const first = peel(1, onionFor(pathOf(relaying, { pathId }), { alter }), offered);
  expect(peel(2, first.nextPacket, first)).toMatchObject(hidden('inside', first.nextPacket));
});

test.each([
  ['an expiry beyond its own limit', { paymentConstraints: { maxCltvExpiry: 549, htlcMinimum: 1n } }],
  ['an amount below its own limit', { paymentConstraints: { maxCltvExpiry: 550, htlcMinimum: 1_001n } }],
  ['a path that names both a next node and a next channel', { nextNodeId: nodeId(3), shortChannelId: 5n }],
])('nor that it refuses %s', (_, data) => {
  const first = peel(1, onionFor(pathOf(relaying, { pathId, ...data })), offered);
  expect(peel(2, first.nextPacket, first)).toMatchObject(hidden('inside', first.nextPacket));
});

test('inside a path, even an onion that cannot be opened is invalid_onion_blinding', () => {
  const first = peel(1, onionFor(pathOf(relaying, { pathId })), offered);
  for (const packet of [first.nextPacket.with(0, 1), first.nextPacket.with(99, ~first.nextPacket[99])]) {
    expect(peel(2, packet, first)).toEqual({ kind: 'malformed', failureCode: 0xc018, sha256OfOnion: sha256(packet) });
  }
});

test('a recipient that is its own introduction node answers openly', () => {
  const [good, bad] = [{ pathId }, {}].map((data) => peel(1, onionFor(pathOf(data)), offered));
  expect([good.kind, good.blinding, bad.failure.kind, bad.blinding]).toEqual([
    'final',
    undefined,
    'invalidOnionPayload',
    undefined,
  ]);
});
