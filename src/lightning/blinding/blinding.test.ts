import fc from 'fast-check';
import { expect, test } from 'vitest';
import { describeVectors } from '../../../test/vectors.ts';
import { publicKey } from '../../crypto/index.ts';
import { fromHex, toHex } from '../../values/bytes.ts';
import { decode, encode } from '../../wire/codec.ts';
import { forwardingFee } from '../routing/route.ts';
import { blindedNodeSecret, blindPath, sealPath, unblindHop } from './blinding.ts';
import { blindedPath } from './path.ts';
import { recipientData } from './recipient-data.ts';
import { aggregateRelays, relayedAmount } from './relay.ts';

describeVectors('bolt04/route-blinding-test.json', ({ generate, route, unblind }) => {
  test('two paths, joined by an override, come out as published', () => {
    const seal = (hops) =>
      sealPath(
        fromHex(hops[0].session_key),
        hops.map((hop) => ({ nodeId: hop.node_id, data: fromHex(hop.encoded_tlvs) })),
      );
    const [first, second] = [seal(generate.hops.slice(0, 2)), seal(generate.hops.slice(2))];
    expect([first.introduction, toHex(first.pathKey)]).toEqual([route.first_node_id, route.first_path_key]);
    expect([...first.hops, ...second.hops].map((hop) => [toHex(hop.blindedNodeId), toHex(hop.encryptedData)])).toEqual(
      route.hops.map((hop) => [hop.blinded_node_id, hop.encrypted_data]),
    );
  });

  test('each node finds its secret and the next key, and the last refuses its unknown feature', () => {
    const keys = unblind.hops.map((hop) => [fromHex(hop.node_privkey), fromHex(hop.path_key)]);
    expect(keys.map((pair) => toHex(blindedNodeSecret(...pair)))).toEqual(
      unblind.hops.map((hop) => hop.blinded_privkey),
    );
    const hops = keys.map((pair, index) => unblindHop(...pair, fromHex(route.hops[index].encrypted_data)));
    expect(hops.map((hop) => hop && toHex(hop.nextPathKey))).toEqual([
      ...unblind.hops.slice(1).map((hop) => hop.path_key),
      undefined,
    ]);
    expect(hops[0].data).toMatchObject({
      shortChannelId: 1729n,
      paymentRelay: { cltvExpiryDelta: 36, feeProportionalMillionths: 150, feeBase: 10_000n },
      paymentConstraints: { maxCltvExpiry: 748_005, htlcMinimum: 1_500n },
    });
    expect(toHex(encode(recipientData, hops[1].data))).toBe(generate.hops[1].encoded_tlvs);
  });
});

const secret = (byte) => new Uint8Array(32).fill(byte);
const nodeId = (byte) => toHex(publicKey(secret(byte)));

test.each([0, 1, 2, 250, 251, 252, 253, 254, 600])('hops are of one length beside a path id of %i bytes', (length) => {
  const pathId = new Uint8Array(length).fill(7);
  const data = [{}, { shortChannelId: 5n }, { pathId }];
  const path = blindPath(
    secret(9),
    data.map((each, index) => ({ nodeId: nodeId(index + 1), data: each })),
  );
  expect(new Set(path.hops.map(({ encryptedData }) => encryptedData.length)).size).toBe(1);
  let { pathKey } = path;
  for (const [index, { blindedNodeId, encryptedData }] of path.hops.entries()) {
    expect(publicKey(blindedNodeSecret(secret(index + 1), pathKey))).toEqual(blindedNodeId);
    const hop = unblindHop(secret(index + 1), pathKey, encryptedData);
    expect(hop.data).toMatchObject(data[index]);
    pathKey = hop.nextPathKey;
  }
});

test.each([
  ['is for another node', 2, ''],
  ['requires an unknown record', 1, '1000'],
  ['is cut short', 1, '0208'],
  ['allows an odd feature', 1, '0e0102'],
])('a hop that %s is refused', (_, reader, data) => {
  const { pathKey, hops } = sealPath(secret(9), [{ nodeId: nodeId(1), data: fromHex(data) }]);
  expect(unblindHop(secret(reader), pathKey, hops[0].encryptedData)).toBeUndefined();
});

test('a path begins with a node id or with one end of a channel', () => {
  const path = blindPath(secret(9), [{ nodeId: nodeId(1), data: {} }]);
  const compact = { ...path, introduction: { shortChannelId: 0x0102n, direction: 1 } };
  for (const each of [path, compact]) expect(decode(blindedPath, encode(blindedPath, each))).toEqual(each);
  const bytes = encode(blindedPath, compact);
  expect(toHex(bytes.subarray(0, 9))).toBe('010000000000000102');
  expect(() => decode(blindedPath, bytes.with(0, 4))).toThrow(/curve/);
});

test('fees add up from the recipient backwards, rounded up', () => {
  const relays = [
    { feeBase: 10_000n, feeProportionalMillionths: 0, cltvExpiryDelta: 50 },
    { feeBase: 100n, feeProportionalMillionths: 150, cltvExpiryDelta: 75 },
    { feeBase: 1n, feeProportionalMillionths: 100, cltvExpiryDelta: 25 },
  ];
  expect(aggregateRelays(relays, 12)).toEqual({
    feeBase: 10_102n,
    feeProportionalMillionths: 251,
    cltvExpiryDelta: 162,
  });
});

test('whoever pays the aggregated fee never leaves the recipient short', () => {
  const relay = fc.record({
    feeBase: fc.bigInt(0n, 100_000n),
    feeProportionalMillionths: fc.nat(500_000),
    cltvExpiryDelta: fc.constant(1),
  });
  const property = fc.property(fc.array(relay, { maxLength: 4 }), fc.bigInt(1n, 10n ** 12n), (relays, amount) => {
    const sent = amount + forwardingFee(aggregateRelays(relays, 0), amount);
    expect(relays.reduce((left, each) => relayedAmount(each, left), sent)).toBeGreaterThanOrEqual(amount);
  });
  fc.assert(property, { seed: 5, numRuns: 500 });
});
