import { describe, expect, test } from 'vitest';
import { FORMAT_NAMES, HEIGHT, openPair } from '../../../test/channel-pair.ts';
import { SEQUENCE_FINAL, SEQUENCE_REPLACEABLE } from '../../bitcoin/transaction.ts';
import { scriptCheck } from '../../sandbox/chain/scripts.ts';
import { fromHex, toHex } from '../../values/bytes.ts';
import { featureSet } from '../../wire/features.ts';
import { buildClosing } from '../transactions/closing.ts';
import { signFundingSpend } from '../transactions/funding.ts';
import { isShutdownScript } from './shutdown.ts';
import { isCloseAgreed } from './state.ts';

const checkScripts = scriptCheck('leyden');

/** What each side gets from the valid transaction that both have broadcast. */
function payouts({ alice, bob, both, fundingTx }) {
  const { tx } = alice.seen('broadcast').at(-1);
  expect(bob.seen('broadcast').at(-1).tx).toEqual(tx);
  checkScripts(tx, fundingTx.outputs, 'relay');
  return both.map((party) => {
    expect(party.complaints).toEqual([]);
    expect(party.seen('closed')).toHaveLength(1);
    return tx.outputs.find(({ script }) => toHex(script) === toHex(party.blank.destination))?.amount;
  });
}

/** Both have said `shutdown`, and `closer` has not made an offer yet. */
function shutDown(closer) {
  closer.close();
  closer.advance();
  closer.peer.read();
  closer.peer.advance();
  closer.read(1);
}

/** `party`'s signature on a closing transaction that pays Alice and Bob these amounts. */
function signClosing(party, { both }, amounts, sequence, locktime) {
  const outputs = amounts.map((amount, i) => ({ amount, script: both[i].blank.destination }));
  const { funding } = party.channel;
  return signFundingSpend(party.context.signer, funding, buildClosing(funding, outputs, sequence, locktime));
}

// A closing transaction with two outputs weighs 676, and so costs 676 sat at the usual 1,000 sat/kw.
describe.each(FORMAT_NAMES)('closing with %s', (format) => {
  test.each([
    [true, 'alice', 400_000_000n, [599_324n, 400_000n]],
    [true, 'bob', 400_000_999n, [599_999n, 399_324n]],
    [true, 'bob', 0n, [999_324n, undefined]],
    [true, 'alice', 293_999n, [999_030n, undefined]],
    [true, 'alice', 294_000n, [999_030n, 294n]],
    [false, 'alice', 400_000_000n, [599_324n, 400_000n]],
    [false, 'bob', 400_000_000n, [599_324n, 400_000n]],
    [false, 'bob', 353_000n, [998_971n, undefined]],
    [false, 'bob', 354_000n, [998_970n, 354n]],
  ])('simple: %s, wanted by %s, with %s msat for Bob', (simpleClose, closer, push, expected) => {
    const pair = openPair({ format, simpleClose, push });
    pair[closer].close();
    pair.settle();
    expect(payouts(pair)).toEqual(expected);
  });

  describe.each([true, false])('simple: %s', (simpleClose) => {
    test('the close waits for HTLCs, and one that crosses the shutdown is turned down', () => {
      const pair = openPair({ format, simpleClose, push: 400_000_000n });
      const { alice, bob, settle } = pair;
      alice.offer(50_000_000n);
      settle();
      alice.close();
      bob.offer(20_000_000n);
      settle();
      expect(alice.effects).toMatchObject([{ kind: 'htlcArrived', refusal: 'The channel is closing.' }]);
      expect(bob.offer(1_000n).refusal).toBe('The channel is closing.');
      alice.fail(0);
      bob.fulfill(0);
      settle();
      expect(payouts(pair)).toEqual([549_324n, 450_000n]);
    });

    test.each([0, 1, 2, 3, 4])('the close survives a disconnection after %i turns', (turns) => {
      const pair = openPair({ format, simpleClose, push: 400_000_000n });
      pair.alice.close();
      for (let turn = 0; turn <= turns; turn++) {
        pair.both[turn % 2].read();
        pair.both[turn % 2].advance();
      }
      pair.reconnect();
      pair.settle();
      expect(payouts(pair)).toEqual([599_324n, 400_000n]);
    });
  });
});

test('an error after the close is signed does not replace it by a force-close', () => {
  const { alice, settle } = openPair();
  alice.close();
  settle();
  alice.receive({ type: 'error', data: new Uint8Array(0) });
  expect(alice.monitor.ending).toBeUndefined();
});

describe('closing_complete', () => {
  function offerFromAlice(fields) {
    const pair = openPair({ push: 400_000_000n });
    const { alice, bob } = pair;
    shutDown(alice);
    const scripts = { closerScript: alice.blank.destination, closeeScript: bob.blank.destination };
    const offer = { type: 'closingComplete', fee: 676n, locktime: HEIGHT, ...scripts, ...fields };
    const both = signClosing(
      alice,
      pair,
      [600_000n - (offer.fee % 600_000n), 400_000n],
      SEQUENCE_REPLACEABLE,
      offer.locktime,
    );
    bob.receive({ both, ...offer });
    return pair;
  }

  test.each([
    ['no fee', { fee: 0n }],
    ['a fee below 1 sat/vB', { fee: 160n }],
    ['a distant locktime', { locktime: HEIGHT + 1_000 }],
    ['a dust output', { fee: 599_900n }],
  ])('one with %s is signed, but leaves us free to close in earnest', (_, fields) => {
    const { alice, bob, settle } = offerFromAlice(fields);
    expect(alice.inbox.splice(0)).toMatchObject([{ type: 'closingSig' }]);
    expect(isCloseAgreed(bob.channel)).toBe(false);
    bob.close();
    bob.advance();
    expect(alice.waiting).toEqual(['closingComplete']);
    settle();
    expect(isCloseAgreed(bob.channel)).toBe(true);
  });

  test('one at exactly 1 sat/vB is a close', () => {
    expect(isCloseAgreed(offerFromAlice({ fee: 169n }).bob.channel)).toBe(true);
  });

  test.each([
    ['more than you have', { fee: 600_001n }],
    ['does not pay our script', { closeeScript: new Uint8Array(22) }],
    ['committed to at opening', { closerScript: new Uint8Array(22) }],
    ['no valid signature', { both: undefined, closerOnly: new Uint8Array(64).fill(1) }],
  ])('is refused: %s', (reason, fields) => {
    expect(offerFromAlice(fields).bob.complaints).toEqual([expect.stringMatching(reason)]);
  });

  test.each([
    ['does not match', { fee: 677n }],
    ['exactly one', { closerOnly: new Uint8Array(64).fill(1) }],
    ['is wrong', { both: new Uint8Array(64).fill(1) }],
  ])('its answer is refused: %s', (reason, fields) => {
    const { alice, bob } = openPair({ push: 400_000_000n });
    shutDown(alice);
    alice.advance();
    bob.read();
    alice.receive({ ...alice.inbox[0], ...fields });
    expect(alice.complaints).toEqual([expect.stringMatching(reason)]);
  });
});

describe('closing_signed', () => {
  function negotiation(push = 400_000_000n) {
    const pair = openPair({ simpleClose: false, push });
    shutDown(pair.alice);
    const offer = (from, fee, feeRange) => {
      const amounts = [1_000_000n - push / 1_000n - fee, push / 1_000n].filter((amount) => amount > 0n);
      const signature = signClosing(from, pair, amounts, SEQUENCE_FINAL, 0);
      from.peer.receive({ type: 'closingSigned', fee, feeRange, signature });
      return from.peer.sent.at(-1);
    };
    return { ...pair, offer };
  }

  test.each([
    ['more than the funder has', 600_001n],
    ['signature in closing_signed is wrong', 676n],
  ])('is refused: %s', (reason, fee) => {
    const { bob } = negotiation();
    bob.receive({ type: 'closingSigned', fee, signature: new Uint8Array(64).fill(1) });
    expect([bob.complaints, bob.seen('broadcast')]).toEqual([[expect.stringMatching(reason)], []]);
  });

  test('an output below dust is never signed, even if the peer has signed it', () => {
    const { alice, bob, offer } = negotiation();
    expect(offer(alice, 599_900n).type).toBe('warning');
    expect([isCloseAgreed(bob.channel), bob.seen('broadcast')]).toEqual([false, []]);
  });

  test('a fee too low to relay is raised within the range of the funder', () => {
    const { alice, offer } = negotiation();
    expect(offer(alice, 100n, { min: 100n, max: 500n })).toMatchObject({ type: 'closingSigned', fee: 171n });
  });

  test('the lowest fee that we take counts only the outputs that there are', () => {
    const { alice, bob, offer } = negotiation(0n);
    expect(offer(alice, 140n, { min: 140n, max: 140n })).toMatchObject({ type: 'closingSigned', fee: 140n });
    expect(isCloseAgreed(bob.channel)).toBe(true);
  });

  test('ranges that do not meet bring a warning, and no force-close', () => {
    const { alice, bob, offer } = negotiation();
    expect(offer(alice, 100n, { min: 50n, max: 170n }).type).toBe('warning');
    expect(bob.monitor.ending).toBeUndefined();
  });

  test('without ranges the funder gives way by halves, up to the cost of a force-close', () => {
    const { alice, bob, offer } = negotiation();
    alice.advance();
    expect([9_000n, 8_000n].map((fee) => offer(bob, fee).fee)).toEqual([1_230n, 1_507n]);
    expect(isCloseAgreed(alice.channel)).toBe(false);
    expect(offer(bob, 1_784n).fee).toBe(1_784n);
    expect(isCloseAgreed(alice.channel)).toBe(true);
  });

  test('in a fee spike the funder does not offer the whole channel to the miners', () => {
    const pair = openPair({ simpleClose: false, amount: 20_000n });
    pair.alice.setFeerates({ normal: 50_000 });
    pair.alice.close();
    pair.settle();
    expect(payouts(pair)).toEqual([10_000n, undefined]);
  });
});

test.each([
  [`0014${'11'.repeat(20)}`, true, true],
  [`0020${'11'.repeat(32)}`, true, true],
  [`0015${'11'.repeat(21)}`, false, false],
  [`5120${'11'.repeat(32)}`, false, true],
  [`76a914${'11'.repeat(20)}88ac`, false, false],
  [`6a06${'11'.repeat(6)}`, false, true],
  [`6a05${'11'.repeat(5)}`, false, false],
  [`6a4c50${'11'.repeat(80)}`, false, true],
  [`6a4c51${'11'.repeat(81)}`, false, false],
  ['', false, false],
])('the forms of a closing script depend on the features (%#)', (hex, plain, withFeatures) => {
  const features = featureSet({ shutdownAnySegwit: 'optional', simpleClose: 'optional' });
  expect([0n, features].map((each) => isShutdownScript(fromHex(hex), each))).toEqual([plain, withFeatures]);
});
