import { expect, test } from 'vitest';
import { EMPTY } from '../../values/bytes.ts';
import { rejectionFor, upstreamRejection } from '../forwarding/rejections.ts';
import { blameFor } from './blame.ts';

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
  expect(blameFor(failure, 'ours', path)).toEqual({ reason: expect.stringMatching(/\w/), ...avoid });
});
