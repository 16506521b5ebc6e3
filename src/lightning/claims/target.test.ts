import { expect, test } from 'vitest';
import { channelOn, claimsOn } from '../../../test/claims-rig.ts';
import { openScript, stillChain } from '../../../test/play-coins.ts';
import { targetOf } from './target.ts';

/** The targets of a commitment that confirms at 103, where Alice offers until 200 and is offered until 300. */
function targets(commitment, options) {
  const { chain } = stillChain({ signatures: 'leyden' });
  const htlcs = { offered: [[20_000n, 200]], received: [[30_000n, 300]] };
  const channel = channelOn(chain, { ...htlcs, ...options, destination: openScript() });
  chain.mine();
  chain.mineExactly([channel[commitment]]);
  const all = claimsOn(chain, channel).map((claim) => targetOf(channel.monitor, claim));
  const rows = all.map((each) => [
    each.claim.kind,
    each.malleability,
    each.spendableAt,
    each.contestedAt,
    each.deadline,
  ]);
  return { all, rows, monitor: channel.monitor };
}

test('the outputs of our commitment', () => {
  expect(targets('ours', { format: 'anchors' }).rows).toEqual([
    ['delayedBalance', 'malleable', 247, Infinity, Infinity],
    ['holderHtlc', 'needsCoins', 201, 104, 345],
    ['holderHtlc', 'needsCoins', 104, 301, 300],
  ]);
  expect(targets('ours', { format: 'staticRemoteKey' }).rows.slice(1)).toEqual([
    ['holderHtlc', 'presigned', 201, 103, 345],
    ['holderHtlc', 'presigned', 103, 301, 300],
  ]);
});

test("the outputs of the counterparty's, where a forward must time out 9 blocks before its upstream HTLC", () => {
  const { rows, all, monitor } = targets('theirs', { format: 'anchors' });
  expect(rows).toEqual([
    ['remoteBalance', 'malleable', 104, Infinity, Infinity],
    ['counterpartyHtlc', 'malleable', 201, 104, 345],
    ['counterpartyHtlc', 'malleable', 104, 301, 300],
  ]);
  expect(targetOf(monitor, { ...all[1].claim, upstreamExpiry: 248 }).deadline).toBe(239);
});

test("the outputs of a revoked one, whose inputs weigh no more than BOLT 5's figures", () => {
  const { rows, all } = targets('theirs', { format: 'staticRemoteKey', revoked: true });
  expect(rows).toEqual([
    ['remoteBalance', 'malleable', 103, Infinity, Infinity],
    ['revokedBalance', 'malleable', 0, 247, 246],
    ['revokedHtlc', 'malleable', 0, 103, 200],
    ['revokedHtlc', 'malleable', 0, 301, 300],
  ]);
  // It has 272, 324, 413 and 407, allowing for high-S signatures and for longer numbers in the scripts.
  expect(all.map(({ weight }) => weight)).toEqual([272, 318, 411, 406]);
});
