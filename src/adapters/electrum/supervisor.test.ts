import { describe, expect, test } from 'vitest';
import { settle } from '../../../test/memory-sockets.ts';
import {
  connectTo,
  grind,
  outputOf,
  pay,
  ScriptedElectrum,
  scriptNumbered,
  watched,
} from '../../../test/scripted-electrum.ts';
import { txidOf } from '../../bitcoin/transaction.ts';
import { REPLY_TIMEOUT_MS } from './rpc.ts';
import { CHECK_INTERVAL_MS, FIRST_CHECK_MS, FIRST_PATIENCE_MS, GRACE_MS } from './supervisor.ts';

const silence = () => new Promise(() => {});
const funding = pay([1]);
const spend = pay([2], [outputOf(funding)]);

/** Two servers on one chain, in which `funding` is confirmed. */
function pair() {
  const [a, b] = [new ScriptedElectrum(), new ScriptedElectrum()];
  a.mine([funding]);
  b.blocks = [...a.blocks];
  return { a, b };
}

async function connect(servers) {
  const client = await connectTo({ dial: (url) => servers[url].dial() }, { url: Object.keys(servers) });
  /** Second by second, so that whatever falls due is answered before its own time runs out. */
  const pass = async (milliseconds) => {
    for (let passed = 0; passed < milliseconds; passed += 1000) await client.wait(1000);
    await client.wait(0);
  };
  const confirmed = () => client.listener.confirmationsToRecheck().map(({ txid }) => txid);
  return { ...client, pass, confirmed };
}

/** The server keeps the block, and leaves the transaction out of every history. */
function hide(server, tx) {
  server.blocks = server.blocks.map(({ header, txs }) => ({ header, txs: txs.filter((each) => each !== tx) }));
}

describe('failover', () => {
  test.each([
    ['is down', (a) => Object.assign(a, { reachable: false }), 0],
    ['is on another chain', (a) => a.blocks.shift(), 0],
    ['stalls', (a) => Object.assign(a.overrides, { tip: silence }), REPLY_TIMEOUT_MS],
    ['sends a bad header', (a) => a.blocks.push({ header: grind(a.blocks[1].header), txs: [] }), FIRST_PATIENCE_MS],
    [
      'sends a false proof',
      (a) => Object.assign(a.overrides, { get_merkle: (_, honestly) => ({ ...honestly(), pos: 0 }) }),
      FIRST_PATIENCE_MS,
    ],
  ])('a server that %s gives way to the next', async (_, spoil, delay) => {
    const { a, b } = pair();
    spoil(a);
    const { source, pass, confirmed } = await connect({ a, b });
    source.registerTx(watched(funding));
    await settle();
    expect(confirmed()).toEqual([]);
    await pass(delay);
    expect(source.status()).toEqual({ connected: true, server: 'b', tip: b.tip });
    expect(confirmed()).toEqual([txidOf(funding)]);
  });

  test('a lagging stand-in takes nothing back, and is left again', async () => {
    const { a, b } = pair();
    b.rewind(1);
    const { source, pass, confirmed } = await connect({ a, b });
    source.registerTx(watched(funding));
    await settle();
    a.hangUp();
    await settle();
    await pass(0);
    expect(source.status()).toMatchObject({ server: 'b', tip: a.tip, problem: expect.stringMatching(/behind/) });
    expect(confirmed()).toEqual([txidOf(funding)]);
    await pass(FIRST_PATIENCE_MS);
    expect(source.status()).toEqual({ connected: true, server: 'a', tip: a.tip });
  });

  test('when all are down, each is tried once between waits that grow', async () => {
    const { a, b } = pair();
    a.reachable = b.reachable = false;
    const { wait } = await connect({ a, b });
    for (const [lap, delay] of [0, 1000, 2000, 4000].entries()) {
      await wait(delay);
      await wait(0);
      expect([a.dials, b.dials]).toEqual([lap + 1, lap + 1]);
    }
  });

  test('a fault that all servers share makes for ever fewer moves', async () => {
    const { a, b } = pair();
    a.overrides.get_history = b.overrides.get_history = () => 'too long';
    const { source, pass } = await connect({ a, b });
    const moves = [];
    source.onStatus(({ connected }) => connected || moves.push(1));
    source.registerTx(watched(funding));
    await settle();
    await pass(80_000);
    // After 5, 10, 20 and 40 seconds.
    expect(moves).toHaveLength(4);
  });

  test('with no server at all, it says so', async () => {
    const { source } = await connect({});
    expect(source.status()).toEqual({ connected: false, problem: expect.stringMatching(/No Electrum server is set/) });
  });
});

describe('a second server', () => {
  test('exposes a spend that the first hides, and takes over', async () => {
    const { a, b } = pair();
    const { source, pass, confirmed, logs } = await connect({ a, b });
    await source.registerOutput(outputOf(funding));
    await pass(FIRST_CHECK_MS);
    b.mine([spend]);
    a.blocks = [...b.blocks];
    hide(a, spend);
    await a.announce();
    expect([source.status(), confirmed()]).toEqual([{ connected: true, server: 'a', tip: b.tip }, []]);
    await pass(CHECK_INTERVAL_MS + GRACE_MS);
    expect([source.status().server, confirmed()]).toEqual(['b', [txidOf(spend)]]);
    expect(logs).toEqual([expect.stringContaining(`hides transaction ${txidOf(spend)}`)]);
  });

  test('exposes a payment that the first hides from the wallet', async () => {
    const { a, b } = pair();
    hide(a, funding);
    const { source, pass } = await connect({ a, b });
    const sizes = [];
    source.watchScript(outputOf(funding).script, (history) => sizes.push(history.length));
    await pass(FIRST_CHECK_MS + GRACE_MS);
    expect(sizes).toEqual([0, 1]);
  });

  test.each([
    ['a', 'catches up in time'],
    ['b', 'stays behind'],
  ])('with more blocks leaves us on %s if the first %s', async (server) => {
    const { a, b } = pair();
    b.mineEmpty(2);
    const { source, pass } = await connect({ a, b });
    await pass(FIRST_CHECK_MS);
    if (server === 'a') a.blocks = [...b.blocks];
    await a.announce();
    await pass(GRACE_MS);
    expect(source.status()).toEqual({ connected: true, server, tip: b.tip });
  });

  const claiming = (tx) => (b) =>
    Object.assign(b.overrides, { get_history: () => [{ tx_hash: txidOf(tx), height: 1 }] });
  test.each([
    ['a height that it cannot back up', (b) => (b.overrides.tip = (_, honestly) => ({ ...honestly(), height: 99 }))],
    ['a rival block with the same work', (b) => [b.rewind(1), b.mine()]],
    ['a proven transaction of other people', (b) => claiming(b.blocks[1].txs[0])(b)],
    ['a spend that is in no block', (b) => [b.mempool.push(spend), claiming(spend)(b)]],
    ['silence', (b) => (b.overrides.get_history = silence)],
  ])('cannot unseat the first with %s', async (_, lie) => {
    const { a, b } = pair();
    lie(b);
    const { source, pass, confirmed } = await connect({ a, b });
    await source.registerOutput(outputOf(funding));
    await pass(FIRST_CHECK_MS + REPLY_TIMEOUT_MS + GRACE_MS);
    expect([a.dials, b.count('get_history'), confirmed()]).toEqual([1, 1, []]);
    expect(source.status()).toEqual({ connected: true, server: 'a', tip: a.tip });
  });

  test('has 8 of its claims looked into, however many it makes', async () => {
    const { a, b } = pair();
    claiming(b.blocks[1].txs[0])(b);
    const { source, pass } = await connect({ a, b });
    for (let number = 10; number < 20; number++) source.watchScript(scriptNumbered(number), () => {});
    await pass(FIRST_CHECK_MS);
    expect([b.count('get_history'), b.count('get_merkle')]).toEqual([10, 8]);
  });

  test('is given what the first claimed to broadcast, and never what it refused', async () => {
    const { a, b } = pair();
    a.overrides.broadcast = () => txidOf(spend);
    const { source, pass } = await connect({ a, b });
    await source.broadcast([spend]);
    await expect(source.broadcast([pay([3])])).rejects.toMatchObject({ code: 'broadcastRejected' });
    await pass(FIRST_CHECK_MS);
    expect([a.mempool, b.mempool]).toEqual([[], [spend]]);
  });

  test('is dropped in the middle of a check when the source stops', async () => {
    const { a, b } = pair();
    b.overrides.tip = silence;
    const { source, pass, clock } = await connect({ a, b });
    await pass(FIRST_CHECK_MS);
    expect(b.count('tip')).toBe(1);
    source.stop();
    await settle();
    expect(clock.pending).toBe(0);
  });
});
