import { describe, expect, test } from 'vitest';
import { settle } from '../../../test/memory-sockets.ts';
import { unconfirmed } from '../../../test/recording-listener.ts';
import { connectTo, grind, headerHex, pay, ScriptedElectrum, watched } from '../../../test/scripted-electrum.ts';
import { listAll } from '../../node/ports/store.ts';
import { concatBytes } from '../../values/bytes.ts';
import { memoryStore } from '../storage/memory.ts';
import { peekHeaders, syncHeaders } from './header-sync.ts';

/** 128 times the work of an ordinary regtest block. */
const HARD = { bits: 0x2000ffff };

function serverAt(height) {
  const server = new ScriptedElectrum();
  server.mineEmpty(height);
  return server;
}

describe('headers', () => {
  test.each(['1.4', '1.4.2', '1.6'])('are fetched in runs over protocol %s', async (version) => {
    const server = Object.assign(serverAt(2100), { version });
    const { source } = await connectTo(server);
    expect(source.status()).toEqual({ connected: true, server: 'ws://scripted', tip: server.tip });
    expect(server.calls.filter(([name]) => name === 'headers')).toEqual([
      ['headers', 0, 2016],
      ['headers', 2016, 84],
    ]);
  });

  test.each([
    ['without its proof of work', (header) => grind(header, false)],
    ['that does not follow', (header) => grind({ ...header, previous: '11'.repeat(32) })],
    ['with too easy a target', (header) => grind({ ...header, bits: 0x2100ffff })],
  ])('a header %s is refused', async (reason, spoil) => {
    const server = serverAt(3);
    const { source, listener, wait } = await connectTo(server);
    const good = server.tip;
    server.mine();
    server.blocks[4].header = spoil(server.blocks[4].header);
    server.mineEmpty(2);
    await server.announce();
    expect(source.status()).toEqual({
      connected: true,
      server: 'ws://scripted',
      tip: good,
      problem: expect.stringContaining(reason),
    });
    expect(listener.tip).toEqual(good);
    server.rewind(3);
    server.mine();
    await wait(30_000);
    expect(source.status()).toEqual({ connected: true, server: 'ws://scripted', tip: server.tip });
  });

  test('a height that the server cannot back up is refused', async () => {
    const server = serverAt(3);
    server.overrides.tip = (_, honestly) => ({ ...honestly(), height: 9000 });
    const { source, listener } = await connectTo(server);
    expect(source.status().problem).toMatch(/fewer headers/);
    expect(listener.calls).toEqual([]);
  });

  test.each([1, 2, 7, 40])('a fork %i deep is found exactly', async (depth) => {
    const server = serverAt(40);
    const { listener } = await connectTo(server);
    server.rewind(depth);
    server.mineEmpty(depth + 1);
    await server.announce();
    expect(listener.tip).toEqual(server.tip);
    expect(server.calls.findLast(([name]) => name === 'headers')).toEqual(['headers', 41 - depth, depth]);
  });

  test('a longer chain with less work is not followed', async () => {
    const server = serverAt(2);
    const best = server.mine([], HARD);
    const { source, listener } = await connectTo(server);
    server.rewind(1);
    server.mineEmpty(20);
    await server.announce();
    expect(source.status()).toMatchObject({ tip: best, problem: expect.stringMatching(/behind/) });
    expect(listener.tip).toEqual(best);
  });

  test('a shorter chain with more work is followed, and the tip goes down', async () => {
    const server = serverAt(4);
    const tx = pay([1]);
    server.mine([tx]);
    const { source, listener } = await connectTo(server);
    source.registerTx(watched(tx));
    await settle();
    listener.take();
    server.rewind(3);
    server.mine([], HARD);
    await server.announce();
    expect(listener.take()).toEqual([unconfirmed(tx), ['tip', 3]]);
  });
});

describe('a rival branch that never has the most work', () => {
  /** It stands in for the checks, since mining so many headers would take seconds. */
  function endlessRival() {
    const hex = headerHex(serverAt(0).blocks[0].header);
    const rpc = {
      call: async (_, start, count) => ({ height: 110_000, hex: start === undefined ? hex : hex.repeat(count) }),
    };
    const branch = {
      headers: [],
      end: 0,
      add(header) {
        this.end = this.headers.push(header);
      },
    };
    const refusing = { contains: () => false, weigh: () => 'less', adopt: () => false };
    return { rpc, branch, chain: { base: 0, length: 0, branchAt: () => branch, ...refusing } };
  }
  const FIRST_RUN_PAST_THE_LIMIT = Math.ceil(100_000 / 2016) * 2016;

  test('is refused after 100,000 headers', async () => {
    const { rpc, chain, branch } = endlessRival();
    await expect(syncHeaders(rpc, chain, undefined)).rejects.toThrow('a long run of headers with too little work');
    expect(branch.end).toBe(FIRST_RUN_PAST_THE_LIMIT);
  });

  test('is read no further from a second server', async () => {
    const { rpc, chain } = endlessRival();
    expect((await peekHeaders(rpc, chain)).end).toBe(FIRST_RUN_PAST_THE_LIMIT);
  });
});

describe('stored headers', () => {
  async function stored(height) {
    const [server, store] = [serverAt(height), memoryStore()];
    (await connectTo(server, { store })).source.stop();
    await settle();
    server.calls = [];
    return { server, store };
  }

  test('take 48 bytes each, give the tip with no server, and are not fetched again', async () => {
    const { server, store } = await stored(600);
    const sizes = (await listAll(store, 'chain/headers')).map(({ value }) => value.length);
    expect(sizes).toEqual([256 * 48 + 38, 256 * 48 + 38, 89 * 48 + 38]);
    server.reachable = false;
    const { source, listener, wait } = await connectTo(server, { store });
    expect(source.status()).toMatchObject({ connected: false, tip: server.tip });
    expect(listener.calls).toEqual([]);
    server.reachable = true;
    await wait(1000);
    expect([listener.tip, server.count('headers')]).toEqual([server.tip, 0]);
  });

  test('keep a lagging server from turning the chain back after a restart', async () => {
    const { server, store } = await stored(10);
    server.rewind(3);
    const { source, listener } = await connectTo(server, { store });
    expect(source.status()).toMatchObject({ tip: { height: 10 }, problem: expect.stringMatching(/behind/) });
    expect(listener.calls).toEqual([]);
  });

  test('follow a reorganisation to fewer chunks', async () => {
    const { server, store } = await stored(260);
    server.rewind(10);
    server.mine([], HARD);
    (await connectTo(server, { store })).source.stop();
    expect(await listAll(store, 'chain/headers')).toHaveLength(1);
    server.reachable = false;
    expect((await connectTo(server, { store })).source.status().tip).toEqual(server.tip);
  });

  test('are fetched again from where they are damaged', async () => {
    const { server, store } = await stored(600);
    const good = await store.get('chain/headers', '1');
    await store.commit([{ namespace: 'chain/headers', key: '1', value: good.with(-1, good.at(-1) ^ 1) }]);
    const { listener, logs } = await connectTo(server, { store });
    expect(logs).toEqual([expect.stringMatching(/from height 256 .* damaged/)]);
    expect([listener.tip, await store.get('chain/headers', '1')]).toEqual([server.tip, good]);
  });

  test('are left untouched if a newer release wrote them', async () => {
    const { server, store } = await stored(5);
    const value = concatBytes(await store.get('chain/headers', '0'), Uint8Array.of(100, 0));
    await store.commit([{ namespace: 'chain/headers', key: '0', value }]);
    const { listener } = await connectTo(server, { store });
    expect([listener.tip, await store.get('chain/headers', '0')]).toEqual([server.tip, value]);
  });

  test('catch up after a failed commit', async () => {
    const [server, store] = [serverAt(300), memoryStore()];
    const flaky = { ...store, commit: () => Promise.reject(new Error('The disk is full.')) };
    const { listener } = await connectTo(server, { store: flaky });
    expect(listener.tip).toEqual(server.tip);
    flaky.commit = store.commit;
    server.mine();
    await server.announce();
    const offline = Object.assign(new ScriptedElectrum(), { reachable: false });
    expect((await connectTo(offline, { store })).source.status().tip).toEqual(server.tip);
  });
});
