import fc from 'fast-check';
import { expect, test } from 'vitest';
import { publicKey } from '../../crypto/index.ts';
import { toHex } from '../../values/bytes.ts';
import { blindPath } from '../blinding/blinding.ts';
import { aggregateRelays } from '../blinding/relay.ts';
import { rejectionFor, upstreamRejection } from '../forwarding/rejections.ts';
import { Graph } from '../graph/graph.ts';
import { HIDDEN_PAYEE } from '../routing/blinded.ts';
import { findRoutes } from '../routing/find-route.ts';
import { routeFee } from '../routing/route.ts';
import { Search } from '../routing/search.ts';
import { blameForBlinded } from './blame.ts';
import { legsOf, payloadBytesOf } from './blinded-legs.ts';
import { offerAlong } from './offers.ts';

const secret = (byte) => new Uint8Array(32).fill(byte);
const id = (byte) => toHex(publicKey(secret(byte)));
const [US, HUB, GATE, SHOP] = [1, 2, 3, 4];
const policy = (feeBase, feeProportionalMillionths, cltvExpiryDelta) => ({
  feeBase,
  feeProportionalMillionths,
  cltvExpiryDelta,
});
const surroundings = {
  keys: { nodeId: id(US), nodeSecret: secret(US) },
  nodeAt: ({ shortChannelId }) => (shortChannelId === 9n ? id(GATE) : undefined),
  peerBehind: (shortChannelId) => (shortChannelId === 5n ? id(HUB) : undefined),
};
const limits = { htlcMinimum: 1n, htlcMaximum: 10_000_000n, features: 0n };
const viaGate = (payInfo = {}, bytes = 20) => ({
  path: {
    introduction: id(GATE),
    pathKey: publicKey(secret(9)),
    hops: [GATE, SHOP].map((node) => ({
      blindedNodeId: publicKey(secret(node)),
      encryptedData: new Uint8Array(bytes),
    })),
  },
  payInfo: { ...policy(500n, 1000, 100), ...limits, ...payInfo },
});
const amount = 1_000_000n;
const legs = (...paths) => legsOf({ paths, amount }, surroundings);
const routes = (blinded, request = {}) =>
  findRoutes(
    {
      payer: id(US),
      payee: HIDDEN_PAYEE,
      blinded,
      amount,
      height: 100,
      finalCltvDelta: 3,
      maxFee: 60_000n,
      firstHops: [{ channelId: 'ours', nodeId: id(HUB), sendable: 10_000_000n }],
      knownRoutes: [{ hops: [{ nodeId: id(HUB), shortChannelId: 1n, ...policy(1000n, 0, 40) }], to: id(GATE) }],
      finalPayloadBytes: Math.max(...blinded.map(payloadBytesOf)),
      ...request,
    },
    { graph: new Graph(), search: new Search() },
  );
const offer = (route) =>
  offerAlong(route, { paymentHash: '42'.repeat(32), recipient: {}, amount }, { part: 0 }, secret(8));

test("the introduction node is given the cheapest path's fee and delay", () => {
  expect(routes(legs(viaGate({ feeBase: 501n }), viaGate()))).toMatchObject([
    {
      amount: 1_002_500n,
      cltvExpiry: 243,
      forwards: [{ nodeId: id(HUB), amount: 1_001_500n, cltvExpiry: 203 }],
      payee: { nodeId: id(GATE), amount },
      blinded: { index: 1, amount, totalAmount: amount, cltvExpiry: 103 },
    },
  ]);
});

test('the limits of a path hold for each part', () => {
  const small = legs(viaGate({ htlcMaximum: 600_000n }));
  expect(() => routes(small)).toThrow(/too small/);
  expect(routes(small, { maxParts: 4 }).map(({ blinded }) => blinded.amount)).toEqual([600_000n, 400_000n]);
  expect(routes(legs(viaGate({ htlcMinimum: 1_010_000n }))).map(routeFee)).toEqual([12_510n]);
  expect(() => routes(legs(viaGate({ cltvExpiryDelta: 2000 })))).toThrow(/lock your money/);
  expect(() => routes(legs(viaGate({ feeBase: 60_000n })))).toThrow(/above the limit/);
});

test('a route is found only if its onion fits, and is given up only just before that', () => {
  const longest = Array.from({ length: 60 }, (_, more) => 520 + more).findLast((bytes) => {
    try {
      return routes(legs(viaGate({}, bytes)));
    } catch {
      return false;
    }
  });
  const [route] = routes(legs(viaGate({}, longest)));
  expect(offer(route).onion).toHaveLength(1366);
  const { path } = viaGate({}, longest + 12);
  expect(() => offer({ ...route, blinded: { ...route.blinded, path } })).toThrow(/a payment holds 1300/);
});

test('a compact introduction is looked up, and a path that is of no use is left out', () => {
  const changed = (changes) => ({ ...viaGate(), path: { ...viaGate().path, ...changes } });
  const paths = [
    changed({ introduction: { shortChannelId: 8n, direction: 0 } }),
    changed({ introduction: id(US) }),
    changed({ hops: [] }),
    viaGate({ features: 1n << 100n }),
    changed({ introduction: { shortChannelId: 9n, direction: 1 } }),
  ];
  expect(legs(...paths)).toMatchObject([{ index: 4, path: { introduction: id(GATE) } }]);
});

test('as the introduction node we pay exactly what the rest of the path asks', () => {
  const policies = fc.tuple(fc.bigInt(0n, 5000n), fc.nat(10_000), fc.nat(200)).map((terms) => policy(...terms));
  const property = fc.property(policies, policies, (ours, theirs) => {
    const path = blindPath(secret(9), [
      { nodeId: id(US), data: { shortChannelId: 5n, paymentRelay: ours } },
      { nodeId: id(HUB), data: { nextNodeId: id(SHOP), paymentRelay: theirs } },
      { nodeId: id(SHOP), data: {} },
    ]);
    const [leg] = legs({ path, payInfo: { ...aggregateRelays([ours, theirs], 18), ...limits } });
    expect(leg.payInfo).toMatchObject(aggregateRelays([theirs], 18));
    expect(offer(routes([leg])[0]).pathKey).toEqual(leg.path.pathKey);
  });
  fc.assert(property, { seed: 5, numRuns: 15 });
});

test('a failure from the introduction node on is laid to the path, and one before it to its channel', () => {
  const { path } = offer(routes(legs(viaGate()))[0]).source;
  const blame = (failure, hops = path) => ({
    ...blameForBlinded(failure, 'ours', hops, 3),
    reason: undefined,
    cause: undefined,
  });
  const fromGate = (failure) => upstreamRejection(path[0], rejectionFor(path[1], failure, 0), 0);
  const sha256OfOnion = secret(0);
  expect(blame(fromGate({ kind: 'invalidOnionBlinding', sha256OfOnion }))).toEqual({ blindedPath: 3 });
  expect(blame(fromGate({ kind: 'temporaryNodeFailure' }))).toEqual({ blindedPath: 3 });
  const malformed = { kind: 'malformed', onionHash: sha256OfOnion, failureCode: 0xc018 };
  expect(blame(malformed, path.slice(1))).toEqual({ blindedPath: 3 });
  expect(blame(upstreamRejection(path[0], { kind: 'onChain' }, 0))).toEqual({ channel: 1n, reached: 0 });
  expect(blame({ kind: 'onChain' })).toEqual({ channel: 'ours' });
});
