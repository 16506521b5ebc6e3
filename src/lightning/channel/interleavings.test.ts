import fc from 'fast-check';
import { expect, test } from 'vitest';
import { FORMAT_NAMES, openPair } from '../../../test/channel-pair.ts';
import { total } from '../../values/amounts.ts';
import { isUnanswered } from './holding-cell.ts';
import { offerLimit } from './limits.ts';
import { isCloseAgreed } from './state.ts';

const AMOUNT = 200_000n;
const SIZES = [1n, 353_999n, 354_000n, 2_050_000n, 3_500_000n, 9_000_000n];
const FEERATES = [253, 700, 1_250, 2_500, 6_000, 30_000];
const WEIGHTS = { offer: 12, offerMost: 4, answer: 10, fee: 3, advance: 16, read: 30, reconnect: 2 };

const actions = fc.array(
  fc.tuple(
    fc.constantFrom(...Object.entries(WEIGHTS).flatMap(([name, weight]) => Array(weight).fill(name))),
    fc.nat(1),
    fc.nat(59),
  ),
  { minLength: 60, maxLength: 200, size: 'max' },
);

const hashes = (effects) => effects.map(({ htlc }) => htlc.paymentHash);

function play(options, script, closeAt) {
  const pair = openPair({ ...options, amount: AMOUNT, policy: { maxAcceptedHtlcs: 12, maxDustExposure: 8_000_000n } });
  const offered = [];
  const fulfilled = [];
  const arrivals = (party) => party.seen('htlcArrived').filter(({ htlc }) => isUnanswered(party.channel, htlc.id));
  const offer = (party, amount) => offered.push(party.offer(amount).paymentHash);
  const answer = (party, arrival, wanted) => {
    if (!arrival) return;
    if (arrival.refusal || !wanted) return party.fail(arrival.htlc.id);
    party.fulfill(arrival.htlc.id);
    fulfilled.push({ ...arrival.htlc, payee: party });
  };
  const moves = {
    offer: (party, n) => offer(party, SIZES[n % SIZES.length]),
    offerMost: (party) => offer(party, offerLimit(party.channel, 'holder')),
    answer: (party, n) => answer(party, arrivals(party).at(n % 2 ? 0 : -1), n % 3 > 0),
    fee: (party, n) => party.setFeerates({ urgent: FEERATES[n % 6], normal: FEERATES[n % 6] }),
    advance: (party) => party.advance(),
    read: (party, n) => party.read(Math.min(party.inbox.length, 1 + (n % 3))),
    reconnect: () => pair.reconnect(),
  };

  for (const [index, [name, side, n]] of script.entries()) {
    const party = pair.both[side];
    if (index === closeAt) party.close();
    moves[name](party, n);
    expect(party.complaints).toEqual([]);
    for (const { ledger } of [party.monitor.holderCommitment, ...party.monitor.counterpartyCommitments]) {
      expect(ledger.balances.holder + ledger.balances.counterparty + total(ledger.htlcs)).toBe(AMOUNT * 1_000n);
    }
  }
  for (const party of pair.both) party.setFeerates({ normal: 1_000 });
  pair.settle();
  for (const party of pair.both) for (const arrival of arrivals(party)) answer(party, arrival, true);
  pair.settle();

  const gain = (party) => total(fulfilled.filter(({ payee }) => payee === party));
  const ofBob = options.push + gain(pair.bob) - gain(pair.alice);
  pair.expectBalances(AMOUNT * 1_000n - ofBob, ofBob);
  const seen = (kind) => hashes(pair.both.flatMap((party) => party.seen(kind)));
  // A preimage may be reported again after a reconnection. Nothing else may.
  const paid = [...new Set(seen('htlcFulfilled'))];
  expect(paid.toSorted()).toEqual(fulfilled.map(({ paymentHash }) => paymentHash).toSorted());
  expect([...paid, ...seen('htlcFailed')].toSorted()).toEqual(offered.filter(Boolean).toSorted());
  expect(new Set(seen('htlcArrived')).size).toBe(seen('htlcArrived').length);
  for (const { channel } of pair.both) expect(isCloseAgreed(channel)).toBe(closeAt < script.length);
}

test.each(FORMAT_NAMES)(
  'with %s, honest peers never quarrel, keep every millisatoshi and resolve each HTLC once, in any order of events',
  (format) => {
    const push = fc.constantFrom(0n, 2_000_000n, 12_000_000n, 100_000_000n, 185_000_000n, 194_000_000n);
    const closeAt = fc.noBias(fc.integer({ min: 30, max: 300 }));
    fc.assert(
      fc.property(push, fc.boolean(), fc.noBias(actions), closeAt, (push, simpleClose, script, closeAt) =>
        play({ format, push, simpleClose }, script, closeAt),
      ),
      { seed: 2, numRuns: 60, endOnFailure: true },
    );
  },
  120_000,
);
