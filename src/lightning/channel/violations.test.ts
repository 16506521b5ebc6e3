import { describe, expect, test } from 'vitest';
import { FORMAT_NAMES, HEIGHT, ONION, openPair, signedPair } from '../../../test/channel-pair.ts';
import { publicKey } from '../../crypto/index.ts';
import { concatBytes, fromHex, fromUtf8, toHex } from '../../values/bytes.ts';

const zeros = new Uint8Array(32);
const signature = new Uint8Array(64).fill(1);
const add = (fields) => ({
  type: 'updateAddHtlc',
  id: 0,
  amount: 1_000n,
  paymentHash: '00'.repeat(32),
  cltvExpiry: 2_000,
  onion: ONION,
  ...fields,
});
const fail = (id) => ({ type: 'updateFailHtlc', id, reason: zeros });

function expectWarning(party, reason) {
  expect(party.complaints).toEqual([expect.stringMatching(reason)]);
  expect(party.sent.at(-1).type).toBe('warning');
  expect(party.effects.at(-1).kind).toBe('disconnect');
  expect(party.channel).toMatchObject({ kind: 'live', session: undefined });
  expect(party.monitor.ending).toBeUndefined();
}

describe.each(FORMAT_NAMES)('a peer that breaks the rules, with %s', (format) => {
  /** Above her reserve, less the fee of a commitment with Bob's HTLC and hers. */
  const affordable = 590_000_000n - (format === 'anchors' ? 2_128_000n : 2_670_000n);

  function withHtlcFromBob() {
    const pair = openPair({ format, push: 400_000_000n, policy: { maxAcceptedHtlcs: 2 } });
    pair.bob.offer(20_000_000n);
    pair.settle();
    return pair;
  }

  test.each([
    ['the next is 0', [add({ id: 1 })]],
    ['the next is 1', [add(), add()]],
    ['below our minimum', [add({ amount: 0n })]],
    ['a time instead of a height', [add({ cltvExpiry: 500_000_000 })]],
    ['more than 2 HTLCs', [add(), add({ id: 1 }), add({ id: 2 })]],
    ['more value in HTLCs', [add({ amount: 2n ** 64n - 1n })]],
    ['its sender cannot afford', [add({ amount: affordable + 1n })]],
    ['HTLC 1 is removed, but', [fail(1)]],
    ['removed twice', [fail(0), fail(0)]],
    ['preimage for HTLC 0 is wrong', [{ type: 'updateFulfillHtlc', id: 0, preimage: zeros }]],
    ['BADONION', [{ type: 'updateFailMalformedHtlc', id: 0, onionHash: zeros, failureCode: 0x4005 }]],
    ['too low', [{ type: 'updateFee', feerate: 252 }]],
    ['unreasonably high', [{ type: 'updateFee', feerate: 2 ** 32 - 1 }]],
    ['you cannot afford', [add({ amount: affordable }), { type: 'updateFee', feerate: 2_600 }]],
    ['signature for commitment 2 is wrong', [{ type: 'commitmentSigned', signature, htlcSignatures: [] }]],
    ['not the one that you committed to', [{ type: 'shutdown', script: Uint8Array.of(0, 32, ...zeros) }]],
    ['before the channel is shut down', [{ type: 'closingSigned', fee: 500n, signature }]],
  ])('gets a warning, and the channel carries on: %s', (reason, messages) => {
    const { alice, bob, reconnect, settle } = withHtlcFromBob();
    for (const message of messages) bob.receive(message);
    expectWarning(bob, reason);
    reconnect();
    alice.fulfill(0);
    settle();
    expect(bob.balance).toBe(380_000_000n);
  });

  test.each([
    ['has 1 HTLC outputs, not 0', []],
    ['an HTLC signature for commitment 1 is wrong', [signature]],
  ])('gets no revocation: %s', (reason, htlcSignatures) => {
    const { alice, bob } = openPair({ format });
    alice.offer(20_000_000n);
    alice.advance();
    bob.inbox[1] = { ...bob.inbox[1], htlcSignatures };
    bob.read();
    expectWarning(bob, reason);
    expect(alice.waiting).toEqual(['warning']);
  });

  test.each([
    ['does not pay the fee', { type: 'updateFee', feerate: 3_000 }],
    ['its sender cannot afford', add({ amount: 390_000_001n })],
  ])('is checked by the funder too: %s', (reason, message) => {
    const { alice } = openPair({ format, push: 400_000_000n });
    alice.receive(message);
    expectWarning(alice, reason);
  });
});

/** The other valid signature of the same message, which nodes do not relay. */
function withHighS(low) {
  const order = 0xfffffffffffffffffffffffffffffffebaaedce6af48a03bbfd25e8cd0364141n;
  const s = order - BigInt(`0x${toHex(low.subarray(32))}`);
  return concatBytes(low.subarray(0, 32), fromHex(s.toString(16)));
}

test.each([
  ['the signature for commitment 1', (signed) => ({ signature: withHighS(signed.signature) })],
  ['an HTLC signature', (signed) => ({ htlcSignatures: signed.htlcSignatures.map(withHighS) })],
])('a high S is refused in %s', (reason, change) => {
  const { alice, bob } = openPair();
  alice.offer(20_000_000n);
  alice.advance();
  bob.inbox[1] = { ...bob.inbox[1], ...change(bob.inbox[1]) };
  bob.read();
  expectWarning(bob, reason);
});

test('two HTLCs with one hash are both taken, and each is answered by itself', () => {
  const { alice, bob, settle, expectBalances } = openPair();
  const { paymentHash } = alice.offer(20_000_000n, HEIGHT + 200);
  alice.offer(20_000_000n, HEIGHT + 100, { paymentHash });
  settle();
  expect(bob.seen('htlcArrived').map(({ htlc }) => htlc.paymentHash)).toEqual([paymentHash, paymentHash]);
  bob.fail(0);
  bob.fulfill(1);
  settle();
  expectBalances(980_000_000n, 20_000_000n);
});

test('a revocation secret that fits its point but not the chain of secrets closes the channel', () => {
  const { alice, bob, pay } = openPair();
  const stray = new Uint8Array(32).fill(7);
  const { signer } = bob.context;
  bob.context.signer = {
    ...signer,
    commitmentPoint: (number) => (number === 3 ? publicKey(stray) : signer.commitmentPoint(number)),
    releaseCommitmentSecret: (number) => (number === 3 ? stray : signer.releaseCommitmentSecret(number)),
  };
  pay(alice, 1_000n);
  expect(alice.complaints).toEqual([]);
  pay(alice, 1_000n);
  expect(alice.channel).toMatchObject({ ending: 'broadcast', reason: expect.stringMatching('wrong secret') });
});

test('an HTLC cannot be removed before it is irrevocable', () => {
  const { alice, bob } = openPair();
  alice.offer(20_000_000n);
  alice.advance();
  bob.read();
  alice.read();
  alice.receive(fail(0));
  expectWarning(alice, 'not in the current commitment');
});

test('updates must wait for channel_ready, and for channel_reestablish', () => {
  const early = signedPair();
  early.bob.receive(add());
  expectWarning(early.bob, 'before channel_ready');
  const { bob, reconnect } = openPair();
  reconnect();
  bob.receive(add());
  expectWarning(bob, 'before channel_reestablish');
});

test('a revocation that nobody asked for is refused', () => {
  const { bob } = openPair();
  bob.receive({ type: 'revokeAndAck', secret: zeros, nextCommitmentPoint: bob.context.signer.fundingKey });
  expectWarning(bob, 'without a commitment to answer');
});

test.each([0, 1, 0xff])('a revocation with a wrong secret (all bytes %i) closes the channel', (byte) => {
  const { alice, bob } = openPair();
  alice.offer(20_000_000n);
  alice.advance();
  bob.read();
  alice.receive({ ...alice.inbox[0], secret: new Uint8Array(32).fill(byte) });
  expect(alice.monitor).toMatchObject({ ending: 'broadcast', revocations: [] });
  expect(bob.waiting).toEqual(['error']);
});

test('an error closes the channel, fails what was never sent, and is not answered', () => {
  const { alice, bob } = openPair();
  alice.offer(20_000_000n);
  alice.receive({ type: 'error', data: fromUtf8('bye') });
  expect(alice.monitor.ending).toBe('broadcast');
  expect(alice.effects).toMatchObject([
    { kind: 'htlcFailed', failure: { kind: 'unsent' } },
    { kind: 'closed', closure: { cause: 'counterparty' }, lastBalance: 1_000_000_000n },
  ]);
  expect(bob.waiting).toEqual([]);
});
