/** What rides along with an update. The pair stores and reloads its channels after every step. */
import { expect, test } from 'vitest';
import { HEIGHT, openPair } from '../../../test/channel-pair.ts';
import { toHex } from '../../values/bytes.ts';
import { ATTRIBUTION_LENGTH } from '../../wire/messages/channel.ts';
import { encodeMessage } from '../../wire/messages/index.ts';
import { advance } from './channel.ts';

const attribution = new Uint8Array(ATTRIBUTION_LENGTH).fill(7);

/** Sends what `party` has queued, loses it, and lets the reconnection bring it again. */
function sendTwice(party, { reconnect, settle }) {
  party.advance();
  reconnect();
  settle();
}

test('the accountable signal and a skimmed fee survive retransmission', () => {
  const pair = openPair();
  pair.alice.offer(5_000_000n, HEIGHT + 100, { accountable: true, skimmedFee: 258n });
  pair.alice.offer(6_000_000n);
  sendTwice(pair.alice, pair);
  expect(toHex(encodeMessage(pair.alice.sent[0]))).toMatch(/0100fe00010001080000000000000102$/);
  expect(pair.bob.seen('htlcArrived').map(({ htlc }) => [htlc.accountable, htlc.skimmedFee])).toEqual([
    [true, 258n],
    [undefined, undefined],
  ]);
});

test('so does attribution, unless the reason leaves no room for it', () => {
  const pair = openPair();
  const { alice, bob } = pair;
  for (let i = 0; i < 3; i++) alice.offer(5_000_000n);
  pair.settle();
  bob.fulfill(0, attribution);
  bob.fail(1, { kind: 'fail', reason: new Uint8Array(64_567), attribution });
  bob.fail(2, { kind: 'fail', reason: new Uint8Array(64_568), attribution });
  sendTwice(bob, pair);
  expect(encodeMessage(bob.sent.find(({ type }) => type === 'updateFailHtlc'))).toHaveLength(65_535);
  expect(alice.seen('htlcFulfilled')).toMatchObject([{ attribution }]);
  expect(alice.seen('htlcFailed').map(({ failure }) => failure.attribution)).toEqual([attribution, undefined]);
});

test("a batch waits in the holding cell, and the peer's updates do not wait for it", () => {
  const { alice, bob, settle } = openPair({ push: 400_000_000n });
  alice.advance = () => alice.apply(advance(alice.channel, alice.context, true));
  alice.offer(5_000_000n);
  bob.offer(6_000_000n);
  settle();
  expect([alice.seen('htlcArrived').length, bob.seen('htlcArrived').length]).toEqual([1, 0]);
  delete alice.advance;
  settle();
  expect(bob.seen('htlcArrived')).toMatchObject([{ htlc: { id: 0, amount: 5_000_000n } }]);
});

test('a path key survives the holding cell and retransmission, and so does the malformed answer', () => {
  const pair = openPair();
  const { alice, bob } = pair;
  const pathKey = alice.channel.counterpartyPoint;
  alice.offer(5_000_000n, HEIGHT + 100, { pathKey });
  sendTwice(alice, pair);
  expect(toHex(encodeMessage(alice.sent[0]).subarray(-35))).toBe(`0021${toHex(pathKey)}`);
  expect(bob.seen('htlcArrived')).toMatchObject([{ pathKey }]);

  const failure = { kind: 'malformed', failureCode: 0xc018, onionHash: new Uint8Array(32).fill(3) };
  bob.fail(0, failure);
  sendTwice(bob, pair);
  expect(alice.seen('htlcFailed')).toMatchObject([{ failure }]);
});
