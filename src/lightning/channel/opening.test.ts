import { describe, expect, test } from 'vitest';
import { FORMAT_NAMES, HEIGHT, openPair, signedPair } from '../../../test/channel-pair.ts';
import { spending } from '../../bitcoin/transaction.ts';
import { fromHex, toHex } from '../../values/bytes.ts';
import { featureSet } from '../../wire/features.ts';
import { decodeMessage, encodeMessage } from '../../wire/messages/index.ts';
import { tipChanged } from './channel.ts';
import { fundingUnconfirmed } from './lock-in.ts';
import { proposeChannel } from './opening.ts';
import { isUsable } from './state.ts';

const signature = new Uint8Array(64).fill(1);

describe.each(FORMAT_NAMES)('opening a channel with %s', (format) => {
  test('it is ready at the sixth confirmation, with the gift on the other side', () => {
    const { alice, bob, both, confirm, settle, expectBalances } = signedPair({ format, push: 300_000_000n });
    confirm(5);
    settle();
    expect(alice.offer(1_000n).refusal).toBe('The channel is not connected.');
    for (const party of both) party.context.height++;
    settle();
    for (const party of both) expect(party.effects).toEqual([{ kind: 'ready' }]);
    expect(bob.channel.terms).toMatchObject({
      format,
      funder: 'counterparty',
      holder: { reserve: 10_000n, delay: 144 },
    });
    expect(bob.channel.counterpartyAlias).toBe(alice.channel.options.alias);
    expect(bob.channel.ledger.feerate).toBe(format === 'anchors' ? 1_000 : 2_500);
    expectBalances(700_000_000n, 300_000_000n);
  });

  test.each([
    ['openChannel', { chainHash: '11'.repeat(32) }, 'another chain'],
    ['openChannel', { channelType: undefined }, 'channel type is missing'],
    ['openChannel', { channelType: 1n << 20n }, 'not one that we support'],
    [
      'openChannel',
      { channelType: featureSet({ staticRemoteKey: 'required', scidAlias: 'required' }), channelFlags: 1 },
      'cannot hide behind an alias',
    ],
    ['openChannel', { fundingAmount: 19_999n }, 'not 19999'],
    ['openChannel', { fundingAmount: 2n ** 24n }, 'not 16777216'],
    ['openChannel', { push: 1_000_000_001n }, 'more than the channel holds'],
    ['openChannel', { push: 999_000_000n }, 'does not cover the commitment fee'],
    ['openChannel', { feerate: 252 }, 'too low'],
    ['openChannel', { feerate: 2 ** 32 - 1 }, 'unreasonably high'],
    ['openChannel', { channelReserve: 353n }, 'below the dust limit'],
    [
      'openChannel',
      { fundingAmount: 20_000n, channelReserve: 1_000n, feerate: format === 'anchors' ? 16_500 : 26_500 },
      'neither side',
    ],
    ['acceptChannel', { channelType: 0n }, 'not the one that we asked for'],
    ['acceptChannel', { channelType: undefined }, 'not the one that we asked for'],
    ['acceptChannel', { minimumDepth: 145 }, 'too many'],
    ['acceptChannel', { channelReserve: 353n }, 'below the dust limit'],
    ['acceptChannel', { channelReserve: 0n }, 'below the dust limit'],
    ...['openChannel', 'acceptChannel'].flatMap((type) => [
      [type, { dustLimit: 353n }, 'dust limit of 353'],
      [type, { dustLimit: 5_001n }, 'dust limit of 5001'],
      [type, { channelReserve: 100_001n }, 'over a tenth'],
      [type, { toSelfDelay: 2_017 }, 'delay of 2017'],
      [type, { maxAcceptedHtlcs: 0 }, 'limit of 0 HTLCs'],
      [type, { maxAcceptedHtlcs: 484 }, 'limit of 484 HTLCs'],
      [type, { htlcMinimum: 2n ** 64n - 1n }, 'room for no payment'],
      [type, { upfrontShutdownScript: Uint8Array.of(0x51) }, 'not of a standard form'],
    ]),
    ['fundingCreated', { signature }, 'first commitment is wrong'],
    ['fundingCreated', { outputIndex: 1 }, 'first commitment is wrong'],
    ['fundingSigned', { signature }, 'first commitment is wrong'],
  ])('%s is refused (%#)', (type, fields, reason) => {
    expect(() => signedPair({ format, tamper: { [type]: fields } })).toThrow(reason);
  });
});

test.each([
  ['one satoshi less', (output) => [{ ...output, amount: 999_999n }]],
  ['one satoshi more', (output) => [{ ...output, amount: 1_000_001n }]],
  ['another script', (output) => [{ ...output, script: output.script.with(2, ~output.script[2]) }]],
  ['at another index', (output) => [{ ...output, amount: 1_000n }, output]],
  ['nothing at that index', () => []],
])('a funding transaction that pays %s ends the channel', (_, outputs) => {
  const { bob, confirm, fundingTx } = signedPair();
  confirm(6, { ...fundingTx, outputs: outputs(fundingTx.outputs[0]) });
  bob.advance();
  expect([bob.monitor.ending, ...bob.sent.map(({ type }) => type)]).toEqual(['abandoned', 'error']);
});

test('a coinbase funds a channel only once it can be spent', () => {
  const inputs = [spending({ txid: '00'.repeat(32), index: 0xffffffff }, 0)];
  const { bob, confirm } = signedPair({ fund: (output) => ({ version: 2, inputs, outputs: [output], locktime: 0 }) });
  confirm(99);
  bob.advance();
  expect(bob.sent).toEqual([]);
  bob.context.height++;
  bob.advance();
  expect(bob.sent).toMatchObject([{ type: 'channelReady' }]);
});

test.each(['fundingKey', 'revocationBasepoint', 'paymentBasepoint', 'delayedPaymentBasepoint', 'htlcBasepoint'])(
  'a %s that is not on the curve is refused',
  (field) => {
    const { alice } = signedPair();
    const { message } = proposeChannel(alice.blank, { amount: 1_000_000n }, alice.context);
    const forged = toHex(encodeMessage(message)).replace(toHex(message[field]), `02${'00'.repeat(31)}05`);
    expect(() => decodeMessage(fromHex(forged))).toThrow(expect.objectContaining({ code: 'malformed' }));
  },
);

test('undefined channel flags mean nothing', () => {
  expect(signedPair({ tamper: { openChannel: { channelFlags: 0xfe } } }).bob.channel.options.announce).toBe(false);
});

test('only the side that put no money in stops waiting for the funding', () => {
  const { alice, bob } = signedPair();
  expect(tipChanged(bob.channel, HEIGHT + 2_016).state.kind).toBe('live');
  expect(tipChanged(bob.channel, HEIGHT + 2_017).state.ending).toBe('abandoned');
  expect(tipChanged(alice.channel, HEIGHT + 2_017).state.kind).toBe('live');
});

test('a lost channel_ready is sent again', () => {
  const { both, confirm, reconnect, settle } = signedPair();
  confirm(6);
  for (const party of both) party.advance();
  reconnect();
  settle();
  expect(both.map(({ channel }) => isUsable(channel))).toEqual([true, true]);
});

test('while a reorganisation has undone the funding, payments are turned down and the channel stays', () => {
  const { alice, bob, confirm, settle } = openPair();
  bob.apply(fundingUnconfirmed(bob.channel));
  alice.offer(5_000_000n);
  settle();
  expect(bob.seen('htlcArrived')[0].refusal).toMatch('no longer confirmed');
  expect(isUsable(bob.channel)).toBe(false);
  confirm(1);
  expect(isUsable(bob.channel)).toBe(true);
});
