import { describe, expect, test } from 'vitest';
import { settle } from '../../../test/memory-sockets.ts';
import { connectTo, pay, ScriptedElectrum, scriptNumbered, txHex } from '../../../test/scripted-electrum.ts';
import { NETWORKS } from '../../bitcoin/networks.ts';
import { PING_INTERVAL_MS } from './connection.ts';
import { MAX_BATCH, MAX_CALLS_IN_FLIGHT, REPLY_TIMEOUT_MS } from './rpc.ts';

const silence = () => new Promise(() => {});
const refusing = (message, code) => () => {
  throw Object.assign(new Error(message), { code });
};
const unavailable = { code: 'chainUnavailable' };

describe('the connection', () => {
  test('refuses a server on another chain before telling it anything', async () => {
    const server = new ScriptedElectrum();
    const { source } = await connectTo(server, { network: NETWORKS.signet });
    expect(source.status()).toEqual({
      connected: false,
      server: 'ws://scripted',
      problem: expect.stringMatching(/not on signet/),
    });
    await expect(source.broadcast([pay([1])])).rejects.toMatchObject(unavailable);
    expect(server.calls).toEqual([
      ['version', 'Leyden', ['1.4', '1.6']],
      ['header', 0],
    ]);
  });

  test('refuses a protocol version that it did not offer', async () => {
    const { source } = await connectTo(Object.assign(new ScriptedElectrum(), { version: '1.2' }));
    expect(source.status()).toEqual({
      connected: false,
      server: 'ws://scripted',
      problem: expect.stringMatching(/"1.2".*1.4 to 1.6/),
    });
  });

  test('backs off from a server that keeps hanging up, until a connection lasts', async () => {
    const server = new ScriptedElectrum();
    const { source, wait } = await connectTo(server);
    const returnsAfter = async (delay) => {
      server.hangUp();
      await settle();
      await wait(delay - 1);
      expect(source.status().connected).toBe(false);
      await wait(1);
      expect(source.status()).toEqual({ connected: true, server: 'ws://scripted', tip: server.tip });
    };
    for (const delay of [1000, 2000, 4000, 8000, 16_000, 32_000, 60_000, 60_000]) await returnsAfter(delay);
    await wait(60_000);
    await returnsAfter(1000);
  });

  test('subscribes again after a break, and fetches only what changed', async () => {
    const server = new ScriptedElectrum();
    server.mine([pay([1]), pay([2])]);
    const { source, wait } = await connectTo(server);
    const [told, connected] = [[], []];
    for (const n of [1, 2]) source.watchScript(scriptNumbered(n), (history) => told.push([n, history.length]));
    await settle();
    source.onStatus((status) => connected.push(status.connected));
    server.hangUp();
    server.mempool.push(pay([2]));
    server.calls = [];
    await settle();
    await wait(1000);
    expect(told.slice(2)).toEqual([[2, 2]]);
    expect(['subscribe', 'get_history', 'get', 'get_merkle'].map((name) => server.count(name))).toEqual([2, 1, 1, 0]);
    expect(connected).toEqual([false, true]);
  });

  test('pings, and gives up a connection that has gone silent', async () => {
    const server = new ScriptedElectrum();
    const { source, wait } = await connectTo(server);
    await wait(PING_INTERVAL_MS);
    expect(server.count('ping')).toBe(1);
    server.overrides.ping = silence;
    await wait(PING_INTERVAL_MS);
    await wait(REPLY_TIMEOUT_MS);
    expect(source.status()).toMatchObject({ connected: false, problem: expect.stringMatching(/server.ping in time/) });
  });

  test('gives up a dial that hangs, and closes the socket if it opens later', async () => {
    const dials = [];
    let closed = false;
    const dial = () => new Promise((resolve) => dials.push(resolve));
    const { source, wait } = await connectTo({ dial });
    const estimate = source.estimateFeerate(6).catch((error) => error);
    await wait(REPLY_TIMEOUT_MS);
    expect(await estimate).toMatchObject(unavailable);
    dials[0]({ close: () => (closed = true) });
    await settle();
    expect(closed).toBe(true);
  });

  test.each(['<html>', 'null', '{"id":null,"error":{"message":"batch too large"}}'])('ends at %s', async (text) => {
    const server = new ScriptedElectrum();
    const { source } = await connectTo(server);
    server.send(text);
    await settle();
    expect(source.status().connected).toBe(false);
  });

  test('ends at a message of over 16 million characters, whatever socket carried it', async () => {
    const server = new ScriptedElectrum();
    const { source } = await connectTo(server);
    for (const [length, connected] of [
      [16_000_000, true],
      [16_000_001, false],
    ]) {
      server.send('{"method":"server.banner"}'.padEnd(length));
      await settle();
      expect(source.status().connected).toBe(connected);
    }
  });

  test('ignores replies and notifications that it did not ask for', async () => {
    const server = new ScriptedElectrum();
    const { source } = await connectTo(server);
    server.send([{ id: 999, result: 1 }, { method: 'x' }, { method: 'blockchain.headers.subscribe', params: [7] }, 3]);
    await settle();
    expect(source.status()).toEqual({ connected: true, server: 'ws://scripted', tip: server.tip });
  });

  test('batches calls, and keeps only so many open', async () => {
    const server = new ScriptedElectrum();
    const { source } = await connectTo(server);
    let release = () => {};
    const gate = new Promise((resolve) => (release = resolve));
    server.overrides.estimatefee = ([blocks]) => gate.then(() => (blocks * 4) / 1e8);
    const targets = Array.from({ length: 400 }, (_, i) => i + 1);
    const estimates = Promise.all(targets.map((blocks) => source.estimateFeerate(blocks)));
    await settle();
    expect(server.count('estimatefee')).toBe(MAX_CALLS_IN_FLIGHT);
    release();
    expect(await estimates).toEqual(targets);
    expect(Math.max(...server.batchSizes)).toBe(MAX_BATCH);
  });

  test('leaves nothing running once stopped', async () => {
    const server = new ScriptedElectrum();
    const { source, listener, clock, wait } = await connectTo(server);
    server.overrides.estimatefee = silence;
    const estimate = source.estimateFeerate(6).catch((error) => error);
    listener.take();
    server.mine();
    server.announceTip();
    source.stop();
    await settle();
    expect(await estimate).toMatchObject(unavailable);
    expect(clock.pending).toBe(0);
    await wait(600_000);
    expect([server.dials, listener.calls]).toEqual([1, []]);
  });
});

test('a fee estimate is converted, absent or an error, but never made up', async () => {
  const server = new ScriptedElectrum();
  const { source } = await connectTo(server);
  const estimate = (reply) => {
    server.overrides.estimatefee = () => reply;
    return source.estimateFeerate(6);
  };
  expect([await estimate(0.00001), await estimate(0.00101079), await estimate(-1)]).toEqual([250, 25_270, undefined]);
  await expect(estimate('cheap')).rejects.toMatchObject(unavailable);
});

describe('broadcast', () => {
  async function broadcasting(transactions, overrides, version = '1.6') {
    const server = Object.assign(new ScriptedElectrum(), { overrides, version });
    const { source } = await connectTo(server);
    server.calls = [];
    return { server, error: await source.broadcast(transactions).catch((error) => error) };
  }
  const pair = [pay([1]), pay([2])];

  test.each([
    'txn-already-in-mempool',
    'txn-already-known',
    'Transaction already in block chain',
    'Transaction outputs already in utxo set',
  ])('takes "%s" for success', async (reason) => {
    expect((await broadcasting([pay([1])], { broadcast: refusing(reason) })).error).toBeUndefined();
  });

  test('takes missing inputs for success only if the server has the transaction', async () => {
    const tx = pay([1]);
    const broadcast = refusing('bad-txns-inputs-missingorspent\n\n[00]');
    expect((await broadcasting([tx], { broadcast, get: () => txHex(tx) })).error).toBeUndefined();
    expect((await broadcasting([tx], { broadcast })).error).toMatchObject({
      code: 'broadcastRejected',
      message: expect.stringMatching(/: bad-txns-inputs-missingorspent \[00]$/),
    });
  });

  test('does not take a busy server for a refusal, nor a stray result for success', async () => {
    expect((await broadcasting([pay([1])], { broadcast: refusing('busy', -102) })).error).toMatchObject(unavailable);
    expect((await broadcasting([pay([1])], { broadcast: () => '258: conflict' })).error.code).toBe('broadcastRejected');
  });

  test('does not take a server that lost touch with its node for a refusal, and still tries a package in turn', async () => {
    const failing = refusing('internal error: the node timed out', -32603);
    expect((await broadcasting([pay([1])], { broadcast: failing })).error).toMatchObject(unavailable);
    const { server, error } = await broadcasting(pair, { broadcast_package: failing });
    expect([error, server.mempool]).toEqual([undefined, pair]);
  });

  test('sends a package as one', async () => {
    const { server, error } = await broadcasting(pair, { broadcast_package: () => ({ success: true }) });
    expect([error, server.calls]).toEqual([undefined, [['broadcast_package', pair.map(txHex)]]]);
  });

  test('finds the failure of a package inside a normal result', async () => {
    const { error } = await broadcasting(pair, {
      broadcast_package: () => ({ success: false, errors: [{ error: 'insufficient fee' }] }),
      broadcast: refusing('mempool min fee not met'),
    });
    expect(error).toMatchObject({ code: 'broadcastRejected', message: expect.stringMatching(/insufficient fee/) });
  });

  test.each([
    ['1.4', 0],
    ['1.6', 1],
  ])('sends them in turn to a %s server without packages', async (version, tries) => {
    const { server, error } = await broadcasting(pair, {}, version);
    expect([error, server.mempool, server.count('broadcast_package')]).toEqual([undefined, pair, tries]);
  });
});
