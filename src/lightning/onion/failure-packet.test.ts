import fc from 'fast-check';
import { expect, test } from 'vitest';
import { describeVectors } from '../../../test/vectors.ts';
import { hmacSha256 } from '../../crypto/index.ts';
import { concatBytes, fromHex, fromUtf8, toHex } from '../../values/bytes.ts';
import { createFailurePacket, readFailurePacket, wrapFailurePacket } from './failure-packet.ts';

const secrets = [1, 2, 3].map((byte) => new Uint8Array(32).fill(byte));
const failure = { kind: 'temporaryNodeFailure' };

/** The packet after the nodes with these secrets have passed it back. */
const passedBack = (upstream, packet) =>
  upstream.reduceRight((inner, secret) => wrapFailurePacket(secret, inner), packet);

describeVectors('bolt04/onion-error-test.json', ({ generate, errorpacket }) => {
  const shared = generate.hops.map((hop) => fromHex(hop.hop_shared_secret));

  test('the last hop fails, and the others wrap', () => {
    expect(toHex(passedBack(shared.slice(0, 4), createFailurePacket(shared[4], failure)))).toBe(errorpacket);
  });

  test('the payer reads it', () => {
    expect(readFailurePacket(shared, fromHex(errorpacket))).toEqual({ kind: 'failure', hop: 4, failure });
  });
});

test.each([0, 1, 2])('the payer learns that hop %i failed', (hop) => {
  const packet = passedBack(secrets.slice(0, hop), createFailurePacket(secrets[hop], failure));
  expect(readFailurePacket(secrets, packet)).toEqual({ kind: 'failure', hop, failure });
});

test('failures of different lengths look alike, and a long one still fits', () => {
  const withUpdate = (length) => ({ kind: 'expiryTooSoon', channelUpdate: new Uint8Array(length) });
  expect([failure, withUpdate(138)].map((each) => createFailurePacket(secrets[0], each).length)).toEqual([292, 292]);
  expect(readFailurePacket(secrets, createFailurePacket(secrets[0], withUpdate(1000))).failure).toEqual(
    withUpdate(1000),
  );
});

test('a packet that was changed or cut on the way blames no one', () => {
  const packet = createFailurePacket(secrets[0], failure);
  fc.assert(
    fc.property(fc.nat(packet.length - 1), (index) => {
      expect(readFailurePacket(secrets, packet.with(index, packet[index] ^ 1))).toEqual({ kind: 'unreadable' });
      expect(readFailurePacket(secrets, packet.subarray(0, index))).toEqual({ kind: 'unreadable' });
    }),
    { seed: 1, numRuns: 30, examples: [[0]] },
  );
});

test.each(['', '000120', 'ffff2002'])('a node that signs the nonsense "%s" is named', (hex) => {
  const mac = hmacSha256(hmacSha256(fromUtf8('um'), secrets[1]), fromHex(hex));
  const packet = passedBack(secrets.slice(0, 2), concatBytes(mac, fromHex(hex)));
  expect(readFailurePacket(secrets, packet)).toEqual({ kind: 'unreadable', hop: 1 });
});

test('the payee cannot blame a hop beyond the route', () => {
  const packet = passedBack(secrets, createFailurePacket(new Uint8Array(32), failure));
  expect(readFailurePacket(secrets, packet)).toEqual({ kind: 'unreadable' });
});
