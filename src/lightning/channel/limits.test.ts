import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { FORMAT_NAMES, openPair } from '../../../test/channel-pair.ts';
import { offerLimit, offerRefusal, roomFor } from './limits.ts';

describe.each(FORMAT_NAMES)('limits with %s', (format) => {
  // Two HTLC outputs at twice the feerate: (1124 + 344) * 2 + 660, or (724 + 344) * 5.
  const buffer = format === 'anchors' ? 3_596_000n : 5_340_000n;

  test('the funder keeps its reserve and a buffer for fees, and the other side its reserve', () => {
    const { alice, bob, pay, expectBalances } = openPair({ format });
    const most = 990_000_000n - buffer;
    expect(offerLimit(alice.channel, 'holder')).toBe(most);
    expect(offerLimit(bob.channel, 'counterparty')).toBe(most);
    expect(alice.offer(most + 1n).refusal).toMatch(`only ${most} msat`);
    expect(bob.offer(1n).refusal).toMatch('only 0 msat');
    pay(alice, most);
    expect(bob.offer(most - 9_999_999n).refusal).toMatch('room for only');
    pay(bob, most - 10_000_000n);
    expectBalances(990_000_000n, 10_000_000n);
  });

  test('once the funder cannot pay for another output, only dust may be offered to it', () => {
    const { alice, bob, pay } = openPair({ format });
    pay(alice, 990_000_000n - buffer);
    let count = 0;
    while (!bob.offer(20_000_000n).refusal) count++;
    expect(count).toBe(format === 'anchors' ? 10 : 8);
    expect(offerLimit(bob.channel, 'holder')).toBe(format === 'anchors' ? 353_999n : 2_010_999n);
  });

  test("the peer's limit on the number of HTLCs holds, and so does the minimum", () => {
    const { alice } = openPair({ format, policy: { maxAcceptedHtlcs: 2 } });
    expect(alice.offer(0n).refusal).toMatch('below 1 msat');
    expect([1n, 1n, 1n].map((amount) => alice.offer(amount).refusal === undefined)).toEqual([true, true, false]);
  });

  test('the room that is reported is exactly what can be offered', () => {
    const { alice } = openPair({ format });
    alice.offer(300_000n);
    const sats = (most) => fc.bigInt(0n, most).map((amount) => amount * 1000n);
    fc.assert(
      fc.property(sats(6_000n), sats(8_000n), sats(8_000n), (maxDustExposure, inFlight, amount) => {
        const { terms } = alice.channel;
        const counterparty = {
          ...terms.counterparty,
          dustLimit: 900n,
          htlcMinimum: 5_000n,
          maxHtlcValueInFlight: inFlight,
        };
        const channel = { ...alice.channel, terms: { ...terms, counterparty } };
        const policy = { ...alice.context.policy, maxDustExposure };
        const goes = (amount) => !offerRefusal(channel, policy, { offerer: 'holder', amount });
        const { minimum, maximum, freeSlots } = roomFor(channel, policy, 'holder');
        expect([goes(minimum), goes(maximum), freeSlots]).toEqual(maximum ? [true, true, 482] : [false, false, 0]);
        expect([minimum - 1n, maximum + 1n, amount].filter((each) => each < minimum || each > maximum).some(goes)).toBe(
          false,
        );
      }),
      { seed: 1, numRuns: 300 },
    );
  });

  test('dust beyond the limit is neither offered nor taken', () => {
    const { alice, bob, settle } = openPair({ format, policy: { maxDustExposure: 600_000n } });
    bob.context.policy = { ...bob.context.policy, maxDustExposure: 300_000n };
    for (const amount of [300_000n, 300_000n, 20_000_000n]) {
      expect(alice.offer(amount).refusal).toBeUndefined();
      settle();
    }
    expect(alice.offer(1n).refusal).toMatch('Too many small payments');
    expect(bob.effects.map(({ refusal }) => refusal)).toEqual([undefined, expect.stringMatching('small'), undefined]);
  });
});
