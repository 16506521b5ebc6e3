import fc from 'fast-check';
import { expect, test } from 'vitest';
import { describeVectors } from '../../../test/vectors.ts';
import { fromHex, toHex } from '../../values/bytes.ts';
import { attributeFailure, attributeSuccess, readHoldTimes } from './attribution.ts';
import { createFailurePacket, wrapFailurePacket } from './failure-packet.ts';

describeVectors('bolt04/onion-error-attribution.json', ({ hops, failure, success }) => {
  const secrets = hops.map((hop) => fromHex(hop.shared_secret));
  // The text gives the hold times from the last node backwards.
  const heldMs = hops.map((hop) => hop.hold_time * 100).reverse();

  test('each hop adds to a failure, and the payer reads their hold times', () => {
    let data: Uint8Array | undefined;
    for (const { node, error_packet, attribution_data } of failure.steps) {
      data = attributeFailure(secrets[node], fromHex(error_packet), heldMs[node], data);
      expect(toHex(data)).toBe(attribution_data);
    }
    expect(readHoldTimes(secrets, data, fromHex(failure.steps.at(-1).error_packet))).toEqual(heldMs);
  });

  test('each hop adds to a success, and the payer reads their hold times', () => {
    let data: Uint8Array | undefined;
    for (const { node, attribution_data } of success.steps) {
      data = attributeSuccess(secrets[node], heldMs[node], data);
      expect(toHex(data)).toBe(attribution_data);
    }
    expect(readHoldTimes(secrets, data)).toEqual(heldMs);
  });
});

const secretsOf = (length) => Array.from({ length }, (_, hop) => new Uint8Array(32).fill(hop + 1));
const timesUpTo = (length) => Array.from({ length }, (_, hop) => hop * 100);

/** The hold times that the payer reads if hop `failing` fails, and `meddle` changes what each hop sends. */
function readAfterFailure(secrets, failing, meddle = (_hop, sent) => sent) {
  let sent = { reason: undefined, data: undefined };
  for (let hop = failing; hop >= 0; hop--) {
    const reason = sent.reason
      ? wrapFailurePacket(secrets[hop], sent.reason)
      : createFailurePacket(secrets[hop], { kind: 'temporaryNodeFailure' });
    sent = meddle(hop, { reason, data: attributeFailure(secrets[hop], reason, hop * 100 + 99, sent.data) });
  }
  return readHoldTimes(secrets, sent.data, sent.reason);
}

test.each([
  [1, 0, 1],
  [5, 2, 3],
  [20, 19, 20],
  [25, 24, 20],
])('on a route of %i hops that fails at hop %i, %i hold times are read', (length, failing, read) => {
  expect(readAfterFailure(secretsOf(length), failing)).toEqual(timesUpTo(read));
});

test('the hold times end where the failure was damaged', () => {
  fc.assert(
    fc.property(fc.nat(4), fc.nat(291), (culprit, index) => {
      const damage = (hop, { reason, data }) => ({
        reason: hop === culprit ? reason.with(index, reason[index] ^ 1) : reason,
        data,
      });
      expect(readAfterFailure(secretsOf(5), 4, damage)).toEqual(timesUpTo(culprit));
    }),
    { seed: 1, numRuns: 15 },
  );
});

test('the hops before one that knows nothing of attribution are still read', () => {
  const drop = (hop, sent) => (hop === 2 ? { ...sent, data: undefined } : sent);
  expect(readAfterFailure(secretsOf(5), 4, drop)).toEqual(timesUpTo(2));
});

test('a clock that stepped back reports no time, and data that is cut short proves nothing', () => {
  const secrets = secretsOf(1);
  const data = attributeSuccess(secrets[0], -5_000);
  expect([readHoldTimes(secrets, data), readHoldTimes(secrets, data.subarray(0, 3))]).toEqual([[0], []]);
});
