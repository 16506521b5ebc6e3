import { describe, expect, test } from 'vitest';
import { FORMAT_NAMES, HEIGHT, openPair } from '../../../test/channel-pair.ts';
import { SignerNotReady } from '../keys/signer.ts';

describe.each(FORMAT_NAMES)('payments with %s', (format) => {
  const open = () => openPair({ format, push: 400_000_000n });

  test('an HTLC arrives only once it is irrevocable, and its preimage counts at once', () => {
    const { alice, bob, settle, expectBalances } = open();
    const { preimage } = alice.offer(50_000_123n);
    alice.advance();
    bob.read();
    bob.advance();
    expect(alice.waiting).toEqual(['revokeAndAck', 'commitmentSigned']);
    alice.read();
    expect(bob.effects).toEqual([]);
    bob.read();
    expect(bob.effects).toMatchObject([
      { kind: 'htlcArrived', htlc: { id: 0, amount: 50_000_123n }, refusal: undefined },
    ]);

    bob.fulfill(0);
    expect(bob.monitor.preimages).toMatchObject([{ preimage }]);
    bob.advance();
    alice.read(1);
    expect(alice.effects).toMatchObject([{ kind: 'htlcFulfilled', preimage }]);
    expect(alice.monitor.preimages).toMatchObject([{ preimage }]);
    settle();
    expectBalances(549_999_877n, 450_000_123n);
  });

  test.each([
    { kind: 'fail', reason: Uint8Array.of(1, 2) },
    { kind: 'malformed', onionHash: new Uint8Array(32), failureCode: 0xc005 },
  ])('a $kind counts only once the commitment with the HTLC is revoked', (rejection) => {
    const { alice, bob, settle, expectBalances } = open();
    alice.offer(50_000_000n);
    settle();
    bob.fail(0, rejection);
    bob.advance();
    alice.read();
    alice.advance();
    bob.read();
    expect(alice.effects).toEqual([]);
    alice.read();
    expect(alice.effects).toMatchObject([{ kind: 'htlcFailed', failure: rejection }]);
    expectBalances(600_000_000n, 400_000_000n);
  });

  test('updates share a signature, and wait in the holding cell while one is unanswered', () => {
    const { alice, bob, settle } = open();
    for (const amount of [1_000n, 9_000_000n, 9_000_000n]) alice.offer(amount);
    alice.advance();
    for (const amount of [4_000n, 5_000n]) alice.offer(amount);
    alice.advance();
    expect(bob.waiting).toEqual(['updateAddHtlc', 'updateAddHtlc', 'updateAddHtlc', 'commitmentSigned']);
    expect(bob.inbox[3].htlcSignatures).toHaveLength(2);
    settle();
    expect(bob.seen('htlcArrived').map(({ htlc }) => htlc.id)).toEqual([0, 1, 2, 3, 4]);
    expect(bob.channel.holderNumber).toBe(2);
  });

  test('an HTLC that gets too near its expiry in the holding cell is given up, and leaves no gap in the ids', () => {
    const { alice, bob, settle } = open();
    alice.offer(1_000n, HEIGHT + 10);
    alice.offer(2_000n);
    alice.context.height += 10;
    settle();
    expect(alice.effects).toMatchObject([{ htlc: { amount: 1_000n }, failure: { kind: 'unsent' } }]);
    expect(bob.effects).toMatchObject([{ htlc: { id: 0, amount: 2_000n } }]);
  });

  test('a preimage overrides a failure that has not left, and a second answer changes nothing', () => {
    const { alice, bob, settle, expectBalances } = open();
    alice.offer(7_000_000n);
    settle();
    bob.fail(0);
    bob.fulfill(0);
    bob.fail(0);
    bob.advance();
    bob.fulfill(0);
    settle();
    expectBalances(593_000_000n, 407_000_000n);
  });

  test('a signer that says "not yet" to each question in turn only delays a payment', () => {
    const { alice, bob, both, pay, expectBalances } = open();
    let refusals = 0;
    for (const party of both) {
      const { signer } = party.context;
      let allowed = 0;
      let asked = 0;
      const slowly =
        (method) =>
        (...args) =>
          asked++ < allowed ? signer[method](...args) : undefined;
      for (const method of ['sign', 'commitmentPoint', 'releaseCommitmentSecret']) {
        party.context.signer = { ...party.context.signer, [method]: slowly(method) };
      }
      for (const name of ['advance', 'receive']) {
        const attempt = party[name].bind(party);
        party[name] = (message) => {
          for (allowed = 0; ; allowed++) {
            asked = 0;
            try {
              return attempt(message);
            } catch (error) {
              if (!(error instanceof SignerNotReady)) throw error;
              refusals++;
            }
          }
        };
      }
    }
    pay(alice, 50_000_000n);
    // Two questions for each commitment with the HTLC, one for each without, and three for each revocation.
    expect(refusals).toBe(2 * 2 + 2 * 1 + 4 * 3);
    expect(bob.seen('htlcArrived')).toHaveLength(1);
    expectBalances(550_000_000n, 450_000_000n);
  });
});
