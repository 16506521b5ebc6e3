import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { settle } from '../../../test/memory-sockets.ts';
import { confirmed, seen } from '../../../test/recording-listener.ts';
import {
  connectTo,
  outputOf,
  pay,
  ScriptedElectrum,
  scriptNumbered,
  txHex,
  watched,
} from '../../../test/scripted-electrum.ts';
import { baseSizeOf } from '../../bitcoin/transaction.ts';
import { LeydenError } from '../../values/errors.ts';
import * as replies from './replies.ts';
import { scriptHashOf } from './script-hash.ts';

const changing = (change) => (_, honestly) => change(honestly());

describe('a lying server', () => {
  test.each([
    [
      'a wrong sibling',
      'get_merkle',
      (proof) => ({ ...proof, merkle: proof.merkle.with(1, 'ab'.repeat(32)) }),
      /false proof/,
    ],
    ['a wrong position', 'get_merkle', (proof) => ({ ...proof, pos: 0 }), /false proof/],
    ['the position of the padding', 'get_merkle', (proof) => ({ ...proof, pos: 3 }), /false proof/],
    ['a position past the branch', 'get_merkle', (proof) => ({ ...proof, pos: 6 }), /impossible position/],
    [
      'an endless branch',
      'get_merkle',
      (proof) => ({ ...proof, merkle: Array(99).fill(proof.merkle[0]) }),
      /at most 16/,
    ],
    ['another transaction', 'get', () => txHex(pay([1])), /another transaction/],
    ['half a transaction', 'get', (hex) => hex.slice(0, 40), /malformed transaction/],
    ['a history that is not the one it announced', 'get_history', () => [], /does not match/],
    ['a repeated entry', 'get_history', (history) => [...history, ...history], /repeat/],
  ])('gains nothing by %s', async (_, name, change, problem) => {
    const server = new ScriptedElectrum();
    const tx = pay([1]);
    server.mine([pay([2]), tx]);
    const { source, listener, wait } = await connectTo(server);
    listener.take();
    server.overrides[name] = changing(change);
    source.registerTx(watched(tx));
    const answer = source.registerOutput({ ...outputOf(tx), blockHash: server.tip.hash });
    await expect(answer).rejects.toMatchObject({ code: 'chainUnavailable' });
    await wait(1000);
    expect(source.status().problem).toMatch(problem);
    expect(listener.take()).toEqual([]);
    server.overrides = {};
    await wait(30_000);
    expect(listener.take()).toEqual([confirmed(1, [tx, 2]), ['tip', 1]]);
    expect(source.status().problem).toBeUndefined();
  });

  test('cannot take back a transaction whose block still stands', async () => {
    const server = new ScriptedElectrum();
    server.mine([pay([1])]);
    const { source } = await connectTo(server);
    const sizes = [];
    source.watchScript(scriptNumbered(1), (history) => sizes.push(history.length));
    await settle();
    server.blocks[1].txs.pop();
    await server.announce();
    expect(sizes).toEqual([1]);
    expect(source.status().problem).toMatch(/history without/);
  });

  test('gets only our own errors out of the readers, whatever it sends', () => {
    const readers = Object.entries(replies).filter(([name]) => name.startsWith('read'));
    const field = fc.oneof(fc.jsonValue(), fc.stringMatching(/^([0-9a-f]{2}){0,90}$/, { size: 'max' }));
    const keys = fc.constantFrom('hex', 'height', 'headers', 'merkle', 'pos', 'tx_hash', 'errors', 'error');
    const object = fc.dictionary(keys, fc.oneof(field, fc.array(field)));
    const property = fc.property(fc.oneof(field, object, fc.array(object)), (reply) => {
      for (const [, read] of readers) {
        try {
          read(reply, 10);
        } catch (error) {
          expect(error).toBeInstanceOf(LeydenError);
          expect(error.code).toBe('chainInvalid');
        }
      }
    });
    fc.assert(property, { seed: 1746, numRuns: 300 });
  });
});

test('a 64-byte transaction is never taken as proven, and holds nothing else up', async () => {
  const server = new ScriptedElectrum();
  const funding = pay([1]);
  const tiny = { ...pay([], [outputOf(funding)]), outputs: [{ amount: 0n, script: new Uint8Array(4) }] };
  expect(baseSizeOf(tiny)).toBe(64);
  const { hash: blockHash } = server.mine([funding, tiny]);
  const { source, listener } = await connectTo(server);
  listener.take();
  source.registerTx(watched(funding));
  expect(await source.registerOutput({ ...outputOf(funding), blockHash })).toBeUndefined();
  await settle();
  expect(listener.take()).toEqual([confirmed(1, [funding, 1]), seen(tiny), ['tip', 1]]);
});

describe('watchScript', () => {
  test('gives the whole history at once and at each change, and not otherwise', async () => {
    const server = new ScriptedElectrum();
    const { source } = await connectTo(server);
    const histories = [];
    const cancel = source.watchScript(scriptNumbered(1), (history) => histories.push(history));
    await settle();
    const [replaced, tx] = [pay([1]), pay([1])];
    for (const each of [replaced, tx]) {
      server.mempool = [each];
      await server.announce();
    }
    const first = server.mine([tx]);
    await server.announce();
    server.rewind(1);
    const second = server.mine([tx]);
    await server.announce();
    server.calls = [];
    server.mine();
    await server.announce();
    expect(server.calls.filter(([name]) => name !== 'tip')).toEqual([]);
    cancel();
    server.mine([pay([1])]);
    await server.announce();
    expect(histories).toEqual([[], [{ tx: replaced }], [{ tx }], [{ tx, block: first }], [{ tx, block: second }]]);
  });

  test('a script that the server refuses holds up neither other scripts nor the listener', async () => {
    const server = new ScriptedElectrum();
    server.overrides.subscribe = ([scriptHash], honestly) => {
      if (scriptHash === scriptHashOf(scriptNumbered(1))) throw new Error('history too large');
      return honestly();
    };
    const { source, listener } = await connectTo(server);
    const told = [];
    for (const n of [1, 2]) source.watchScript(scriptNumbered(n), () => told.push(n));
    server.mine();
    await server.announce();
    expect([told, listener.tip]).toEqual([[2], server.tip]);
    expect(source.status().problem).toMatch(/history too large/);
  });
});
