import fc from 'fast-check';
import { expect, test } from 'vitest';
import { describeVectors } from '../../../test/vectors.ts';
import { buildOnion, publicKey, sha256 } from '../../crypto/index.ts';
import { fromHex, toHex } from '../../values/bytes.ts';
import { decode } from '../../wire/codec.ts';
import { bigLength } from '../../wire/tlv.ts';
import { decodeFinalPayload, encodeFinalPayload, encodeForwardPayload } from './payloads.ts';
import { buildPaymentOnion, peelPaymentOnion } from './payment-onion.ts';

describeVectors('bolt04/onion-test.json', ({ generate, onion, decode: nodeSecrets }) => {
  test('each node finds its instructions, which encode as they came', () => {
    let packet = fromHex(onion);
    const layers = nodeSecrets.map((secret) => {
      const layer = peelPaymentOnion(packet, fromHex(secret), generate.associated_data);
      packet = layer.nextPacket;
      return layer;
    });
    expect(layers).toMatchObject([
      { kind: 'forward', amount: 15000n, cltvExpiry: 1500, shortChannelId: 1n },
      { kind: 'forward', amount: 14000n, cltvExpiry: 1400, shortChannelId: 2n },
      { kind: 'forward', amount: 12500n, cltvExpiry: 1250, shortChannelId: 3n },
      { kind: 'forward', amount: 10000n, cltvExpiry: 1000, shortChannelId: 4n },
      { kind: 'final', amount: 10000n, cltvExpiry: 1000, paymentData: { totalAmount: 10000n } },
    ]);
    // The second payload also has an odd record, which a forwarding node ignores.
    for (const hop of [0, 2, 3])
      expect(`12${toHex(encodeForwardPayload(layers[hop]))}`).toBe(generate.hops[hop].payload);
    const { payload } = generate.hops[4];
    expect(encodeFinalPayload(layers[4]).length).toBe(decode(bigLength, fromHex(payload.slice(0, 6))));
    expect(toHex(encodeFinalPayload(layers[4]))).toBe(payload.slice(6));
  });
});

const secret = (byte) => new Uint8Array(32).fill(byte);
const nodeId = (byte) => toHex(publicKey(secret(byte)));
const paymentHash = '42'.repeat(32);
const sessionKey = secret(99);
const direct = () => ({ forwards: [], payee: { nodeId: nodeId(1), amount: 1000n, cltvExpiry: 500 } });

test('a payment crosses two nodes, and the payee gets every field', () => {
  const forwards = [
    { nodeId: nodeId(2), shortChannelId: 7n, amount: 1010n, cltvExpiry: 540 },
    { nodeId: nodeId(3), shortChannelId: 8n, amount: 1000n, cltvExpiry: 500 },
  ];
  const recipient = {
    paymentData: { paymentSecret: secret(5), totalAmount: 3000n },
    metadata: fromHex('01fa'),
    customRecords: [
      { type: 7n, value: fromHex('aa') },
      { type: 5482373484n, value: secret(6) },
    ],
  };
  const { packet, sharedSecrets } = buildPaymentOnion({ ...direct(), forwards }, paymentHash, recipient, sessionKey);
  expect(packet.length).toBe(1366);
  const first = peelPaymentOnion(packet, secret(2), paymentHash);
  const second = peelPaymentOnion(first.nextPacket, secret(3), paymentHash);
  expect([first, second]).toMatchObject([
    { kind: 'forward', shortChannelId: 7n, amount: 1010n, cltvExpiry: 540, sharedSecret: sharedSecrets[0] },
    { kind: 'forward', shortChannelId: 8n, amount: 1000n, cltvExpiry: 500, sharedSecret: sharedSecrets[1] },
  ]);
  expect(peelPaymentOnion(second.nextPacket, secret(1), paymentHash)).toEqual({
    kind: 'final',
    amount: 1000n,
    cltvExpiry: 500,
    sharedSecret: sharedSecrets[2],
    ...recipient,
  });
});

test('an onion can be filled to the last byte, and no further', () => {
  const build = (length) => buildPaymentOnion(direct(), paymentHash, { metadata: new Uint8Array(length) }, sessionKey);
  expect(peelPaymentOnion(build(1253).packet, secret(1), paymentHash).metadata.length).toBe(1253);
  expect(() => build(1254)).toThrow(/take 1301 bytes/);
});

test.each([[[8n]], [[10n]], [[65537n, 65537n]]])('custom records of types %s cannot be sent', (types) => {
  const customRecords = types.map((type) => ({ type, value: secret(1) }));
  expect(() => buildPaymentOnion(direct(), paymentHash, { customRecords }, sessionKey)).toThrow(/repeated or reserved/);
});

test.each([
  ['version', (packet) => packet.with(0, 1), 0xc004],
  ['routing information', (packet) => packet.with(100, packet[100] ^ 1), 0xc005],
  ['key', (packet) => packet.with(1, 5), 0xc006],
])('an onion with a damaged %s is malformed', (_name, damage, failureCode) => {
  const packet = damage(buildPaymentOnion(direct(), paymentHash, {}, sessionKey).packet);
  expect(peelPaymentOnion(packet, secret(1), paymentHash)).toEqual({
    kind: 'malformed',
    failureCode,
    sha256OfOnion: sha256(packet),
  });
});

test('an onion cannot be moved to another payment', () => {
  const { packet } = buildPaymentOnion(direct(), paymentHash, {}, sessionKey);
  expect(peelPaymentOnion(packet, secret(1), '43'.repeat(32)).failureCode).toBe(0xc005);
});

test.each([
  ['one byte, a reserved length', ['02'], 0n, 0],
  ['no amount', ['040101'], 2n, 0],
  ['no expiry', ['020101'], 4n, 0],
  ['a padded expiry', ['02010104020001'], 4n, 3],
  ['records out of order', ['040101020101'], 0n, 3],
  ['a record cut short', ['0201010405'], 0n, 3],
  ['short payment data', ['0201010401010801ff'], 8n, 6],
  ['blinded data', ['0201010401010a01ff'], 10n, 6],
  ['no channel to forward on', ['020101040101', '020101040101'], 6n, 0],
  ['an even custom record for a forwarding node', ['02010104010106080000000000000001fe0001000000', '0200'], 65536n, 16],
])('a payload with %s is failed, naming the record', (_name, payloads, type, offset) => {
  const hops = payloads.map((hex) => ({ publicKey: publicKey(secret(1)), payload: fromHex(hex) }));
  const { packet, sharedSecrets } = buildOnion(sessionKey, hops, fromHex(paymentHash), 1300);
  expect(peelPaymentOnion(packet, secret(1), paymentHash)).toEqual({
    kind: 'failure',
    sharedSecret: sharedSecrets[0],
    failure: { kind: 'invalidOnionPayload', type, offset },
  });
});

test('no payload makes the reader throw', () => {
  fc.assert(
    fc.property(fc.uint8Array({ max: 18 }), (tail) => {
      expect(['final', 'invalidOnionPayload']).toContain(
        decodeFinalPayload(fromHex(`020101040101${toHex(tail)}`)).kind,
      );
    }),
    { seed: 1, numRuns: 1000 },
  );
});
