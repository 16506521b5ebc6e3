import { expect, test } from 'vitest';
import { openPair } from '../../../test/channel-pair.ts';
import { offerLimit } from './limits.ts';

const feeratesSent = ({ sent }) => sent.filter(({ type }) => type === 'updateFee').map(({ feerate }) => feerate);
const withoutAnchors = (options) => openPair({ format: 'staticRemoteKey', push: 400_000_000n, ...options });

test('with anchors the funder follows the estimate up to 10 sat/vB, and ignores small changes', () => {
  const { alice, bob, settle, expectBalances } = openPair();
  bob.setFeerates({ normal: 9_000, slow: 9_000 });
  for (const normal of [1_249, 1_250, 40_000, 2_001, 600]) {
    alice.setFeerates({ normal });
    settle();
  }
  expect(feeratesSent(alice)).toEqual([1_250, 2_500, 600]);
  expect(feeratesSent(bob)).toEqual([]);
  expectBalances(1_000_000_000n, 0n);
});

test('without anchors the feerate rises in steps that the dust limit has allowed for, and falls at once', () => {
  const { alice, settle, expectBalances } = withoutAnchors();
  for (const urgent of [5_000, 500, 2_000]) {
    alice.setFeerates({ urgent });
    settle();
  }
  expect(feeratesSent(alice)).toEqual([5_000, 7_500, 10_000, 1_000, 3_200, 4_000]);
  expectBalances(600_000_000n, 400_000_000n);
});

test('a funder at its limit raises the feerate only as far as it can pay', () => {
  const { alice, bob, pay, settle } = withoutAnchors({ push: 0n });
  pay(alice, 984_660_000n);
  alice.setFeerates({ urgent: 50_000 });
  settle();
  expect(bob.channel.ledger.feerate).toBe(5_000);
  expect(bob.complaints).toEqual([]);
});

test('without anchors a low feerate is taken only if it is a rise', () => {
  const { bob } = withoutAnchors();
  bob.setFeerates({ slow: 20_000 });
  bob.receive({ type: 'updateFee', feerate: 2_501 });
  expect(bob.complaints).toEqual([]);
  bob.receive({ type: 'updateFee', feerate: 2_499 });
  expect(bob.complaints).toEqual(['a feerate of 2499 sat/kw is too low to confirm; we need 10000']);
});

test.each([
  ['a steep rise crosses payments that it would turn into dust', 10_000, 0, 12_000_000n],
  ['a rise crosses dust while the funder has dust of its own under way', 2_500, 16, 3_000_000n],
])('no quarrel when %s', (_, urgent, fromAlice, amount) => {
  const { alice, bob, settle } = withoutAnchors();
  for (let i = 0; i < fromAlice; i++) alice.offer(amount);
  for (let i = 0; i < 16; i++) expect(bob.offer(amount).refusal).toBeUndefined();
  alice.setFeerates({ urgent });
  settle();
  expect(bob.complaints).toEqual([]);
  expect(bob.channel.ledger.feerate).toBeGreaterThanOrEqual(5_000);
  expect(alice.seen('htlcArrived')).toHaveLength(16);
});

test('a rise that would burn our payments is refused, even if the funder has not acknowledged them', () => {
  const { bob } = withoutAnchors();
  for (let i = 0; i < 5; i++) bob.offer(12_000_000n);
  bob.advance();
  bob.receive({ type: 'updateFee', feerate: 20_000 });
  expect(bob.complaints).toEqual(['a feerate of 20000 sat/kw would turn too many pending HTLCs into dust']);
});

test('a rise that takes the dust which the funder knows of over the limit is refused', () => {
  const { bob, settle } = withoutAnchors();
  for (let i = 0; i < 5; i++) bob.offer(12_000_000n);
  settle();
  bob.receive({ type: 'updateFee', feerate: 20_000 });
  expect(bob.complaints).toEqual([expect.stringMatching('into dust')]);
});

test('a flood of update_fee leaves one update to remember', () => {
  const { bob } = openPair();
  for (let feerate = 300; feerate < 350; feerate++) bob.receive({ type: 'updateFee', feerate });
  expect(bob.channel.session.proposed).toEqual([{ kind: 'fee', feerate: 349 }]);
});

/** Forty HTLCs that are dust at 1,000 sat/kw, and at 800 have outputs which raise the fee from 724 sat to 6,083. */
function withHtlcsOnTheEdgeOfDust() {
  const pair = withoutAnchors();
  pair.alice.setFeerates({ urgent: 500 });
  pair.settle();
  for (let i = 0; i < 40; i++) pair.alice.offer(1_000_000n);
  pair.settle();
  return pair;
}

test('the funder does not lower the feerate if it cannot pay for the outputs that this brings', () => {
  const { alice, pay, settle } = withHtlcsOnTheEdgeOfDust();
  pay(alice, offerLimit(alice.channel, 'holder'));
  alice.setFeerates({ urgent: 400 });
  settle();
  expect(alice.channel.ledger.feerate).toBe(1_000);
});

test('a payment must also fit the lower feerate that is under way', () => {
  const { alice, bob, settle } = withHtlcsOnTheEdgeOfDust();
  alice.setFeerates({ urgent: 400 });
  alice.advance();
  bob.read();
  alice.read();
  alice.offer(offerLimit(alice.channel, 'holder'));
  settle();
  expect(bob.complaints).toEqual([]);
  expect(bob.channel.ledger.htlcs).toHaveLength(41);
});
