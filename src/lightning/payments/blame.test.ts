import { expect, test } from 'vitest';
import { publicKey, sha256d, sign } from '../../crypto/index.ts';
import { concatBytes, EMPTY, toHex } from '../../values/bytes.ts';
import { encode } from '../../wire/codec.ts';
import { channelUpdate } from '../../wire/messages/channel.ts';
import { rejectionFor, upstreamRejection } from '../forwarding/rejections.ts';
import { blameFor, outcomeOf } from './blame.ts';

const path = ['peer', 'router', 'payee'].map((nodeId, i) => ({
  nodeId,
  shortChannelId: i > 0 ? BigInt(i) : undefined,
  sharedSecret: new Uint8Array(32).fill(i + 1),
}));

/** A failure that the first `hops` nodes have passed back. */
const passedBack = (failure, hops) =>
  path.slice(0, hops).reduceRight((last, hop) => upstreamRejection(hop, last, 0), failure);
const refusedBy = (hop, failure) => passedBack(rejectionFor(path[hop], failure, 0), hop);
const malformed = { kind: 'malformed', onionHash: new Uint8Array(32), failureCode: 0xc005 };

test.each([
  ['it never left', { kind: 'unsent', reason: 'No room.' }, { channel: 'ours' }],
  ['our channel closed', { kind: 'onChain' }, { channel: 'ours' }],
  ['our peer could not read the onion', malformed, { channel: 'ours' }],
  ['the router could not read the onion', passedBack(malformed, 1), { channel: 1n, reached: 0 }],
  [
    'the router had no room',
    passedBack({ kind: 'unsent', reason: '' }, 2),
    { channel: 2n, reached: 1, lacksRoom: true },
  ],
  ["the router's channel closed", passedBack({ kind: 'onChain' }, 2), { channel: 2n, reached: 1 }],
  ['the router is down', refusedBy(1, { kind: 'temporaryNodeFailure' }), { node: 'router', reached: 1 }],
  [
    'the payee said no',
    refusedBy(2, { kind: 'incorrectOrUnknownPaymentDetails', amount: 1n, height: 1 }),
    { reached: 2 },
  ],
  ['the payee gave up waiting', refusedBy(2, { kind: 'mppTimeout' }), { reached: 2, isIncomplete: true }],
  [
    'a fee rose, with no update',
    refusedBy(1, { kind: 'feeInsufficient', amount: 1n, channelUpdate: EMPTY }),
    { channel: 2n, reached: 1 },
  ],
  ['the reason is empty', { kind: 'fail', reason: new Uint8Array(0) }, {}],
])('what to avoid when %s', (_, failure, avoid) => {
  expect(blameFor(failure, 'ours', path)).toEqual({
    reason: expect.stringMatching(/\w/),
    cause: expect.any(String),
    ...avoid,
  });
});

test('attribution finds the channel at which a failure was damaged', () => {
  const sound = upstreamRejection(path[1], rejectionFor(path[2], { kind: 'mppTimeout' }, 0), 0);
  const damaged = passedBack({ ...sound, reason: sound.reason.map((byte) => byte ^ 1) }, 1);
  const reason = expect.stringMatching(/damaged/);
  expect(blameFor(damaged, 'ours', path)).toEqual({ reason, cause: 'routeFailed', channel: 1n, reached: 0 });
  expect(blameFor({ ...damaged, attribution: undefined }, 'ours', path)).toEqual({ reason, cause: 'routeFailed' });
});

test('new terms count, with or without their type, if the node signed them and the channel is on', () => {
  const secret = new Uint8Array(32).fill(9);
  const policy = { feeBase: 7n, feeProportionalMillionths: 8, cltvExpiryDelta: 9 };
  const update = (key, channelFlags = 0) => {
    const fixed = { signature: new Uint8Array(64), chainHash: '00'.repeat(32), shortChannelId: 2n, timestamp: 1 };
    const limits = { messageFlags: 1, channelFlags, htlcMinimum: 1n, htlcMaximum: 2n, future: EMPTY };
    const signed = encode(channelUpdate, { ...fixed, ...limits, ...policy, feeBase: 7 }).subarray(64);
    return concatBytes(sign(sha256d(signed), key), signed);
  };
  const signers = path.map((hop) => ({ ...hop, nodeId: toHex(publicKey(secret)) }));
  const termsIn = (channelUpdate) =>
    blameFor(refusedBy(1, { kind: 'feeInsufficient', amount: 1n, channelUpdate }), 'ours', signers).policy;
  expect([update(secret), concatBytes(Uint8Array.of(1, 2), update(secret))].map(termsIn)).toEqual([policy, policy]);
  const unusable = [update(path[0].sharedSecret), update(secret, 2), update(secret).subarray(0, 100)];
  expect(unusable.map(termsIn)).toEqual([undefined, undefined, undefined]);
});

test.each([
  ['nothing, if our own channel failed', {}, undefined],
  ['which hop failed', { reached: 1 }, { hops: ['first', 'second'], failedAt: 1 }],
  ['only of the hops before one that wants other terms', { reached: 1, policy: {} }, { hops: ['first'] }],
  ['that all hops worked, if the payee answered', { reached: 2 }, { hops: ['first', 'second'] }],
])('the scorer hears %s', (_, blame, outcome) => {
  expect(outcomeOf(['first', 'second'], blame)).toEqual(outcome);
});
