import { describe, expect, test } from 'vitest';
import { ManualClock } from '../../../test/manual-clock.ts';
import { settle } from '../../../test/memory-sockets.ts';
import { connectTo, grind, pay, ScriptedElectrum, scriptNumbered, watched } from '../../../test/scripted-electrum.ts';
import { NETWORKS } from '../../bitcoin/networks.ts';
import { txidOf } from '../../bitcoin/transaction.ts';
import { memoryStore } from '../storage/memory.ts';
import { OLD_TIP_MS } from './tip-age.ts';

const network = { ...NETWORKS.regtest, difficulty: 'retarget' };
const NOW = new ManualClock().now() / 1000;
const CHECKPOINT = 4031;
/** The second period takes half the time that it should, so the third has half the target. */
const HALVED = { bits: 0x203fffff };
const oldCoin = pay([1]);

/** Two periods, with `oldCoin` in block 100. The second ends ten minutes ago. */
const settled = (() => {
  const server = new ScriptedElectrum();
  while (server.blocks.length <= CHECKPOINT) {
    const height = server.blocks.length;
    const { hash: previous, time: last } = server.tip;
    const time = { 2016: NOW - 600 - 604_800, [CHECKPOINT]: NOW - 600 }[height] ?? last + (height < 2016 ? 700 : 1);
    const header = { version: 4, previous, merkleRoot: previous, time, bits: network.powLimitBits };
    if (height === 100) server.mine([oldCoin]);
    else server.blocks.push({ header: grind(header), txs: [] });
  }
  return server;
})();

const checkpoint = { ...settled.tip, earlier: async () => [settled.blockAt(2015).hash] };
const connect = (server, options = {}) => connectTo(server, { network, checkpoint, ...options });
const runsAskedOf = (server) => server.calls.filter(([name]) => name === 'headers').map(([, start]) => start);

function serverWith(newBlocks) {
  const server = Object.assign(new ScriptedElectrum(), { blocks: [...settled.blocks] });
  for (let i = 0; i < newBlocks; i++) server.mine([], { ...HALVED, time: NOW + i });
  return server;
}

describe('from a checkpoint', () => {
  test('nothing older than its period is fetched until an old coin needs it, and nothing twice', async () => {
    const [server, store] = [serverWith(100), memoryStore()];
    const start = async () => {
      const { source, listener } = await connect(server, { store });
      const runs = runsAskedOf(server);
      source.registerTx(watched(oldCoin));
      const histories = [];
      source.watchScript(scriptNumbered(1), (history) => histories.push(history));
      await settle();
      expect(histories).toEqual([[{ tx: oldCoin, block: server.blockAt(100) }]]);
      expect(listener.confirmationsToRecheck()).toMatchObject([{ txid: txidOf(oldCoin), height: 100 }]);
      expect(listener.tip).toEqual(server.tip);
      source.stop();
      return [runs, runsAskedOf(server)];
    };
    expect(await start()).toEqual([
      [2016, 4032],
      [2016, 4032, 0],
    ]);
    server.calls = [];
    expect(await start()).toEqual([[], []]);
    server.reachable = false;
    expect((await connect(server, { store })).source.status().tip).toEqual(server.tip);
  });

  test('an old confirmation is taken back only if the settled chain is seen to lack it', async () => {
    const server = serverWith(1);
    const { listener } = await connect(server);
    const [kept, orphaned] = ['aa'.repeat(32), 'bb'.repeat(32)];
    listener.confirmationsToRecheck = () => [
      { txid: kept, height: 100, blockHash: server.blockAt(100).hash },
      { txid: orphaned, height: 101, blockHash: '11'.repeat(32) },
    ];
    const gone = [];
    listener.transactionUnconfirmed = async (txid) => gone.push(txid);
    await server.announce();
    expect(new Set(gone)).toEqual(new Set([orphaned]));
  });

  test('a forged old block proves nothing, whatever its work', async () => {
    const server = serverWith(1);
    const forged = pay([2]);
    server.blocks[7] = { header: grind({ ...server.blocks[7].header, merkleRoot: txidOf(forged) }), txs: [forged] };
    const { source, listener } = await connect(server);
    source.registerTx(watched(forged));
    await settle();
    expect(source.status().problem).toMatch(/from height 0 that do not lead to the checkpoint/);
    expect(listener.confirmationsToRecheck()).toEqual([]);
  });

  test('a damaged period is fetched again', async () => {
    const [server, store] = [serverWith(1), memoryStore()];
    (await connect(server, { store })).source.stop();
    const good = await store.get('chain/periods', '2016');
    await store.commit([{ namespace: 'chain/periods', key: '2016', value: good.with(999, good[999] ^ 1) }]);
    expect((await connect(server, { store })).listener.tip).toEqual(server.tip);
    expect(Buffer.compare(await store.get('chain/periods', '2016'), good)).toBe(0);
  });

  test.each([
    [1, /another block 4031/],
    [0, /has not reached block 4031/],
  ])('a server with our genesis block and %i others at the checkpoint is told nothing', async (others, problem) => {
    const server = serverWith(0);
    server.rewind(1);
    server.mineEmpty(others);
    const { source } = await connect(server);
    expect(source.status()).toMatchObject({ connected: false, problem: expect.stringMatching(problem) });
    expect(server.calls.map(([name]) => name)).toEqual(['version', 'header', 'header']);
  });

  test("a public network's own checkpoint is asked for by default", async () => {
    const server = new ScriptedElectrum();
    const { source } = await connectTo(server, { network: { ...NETWORKS.regtest, name: 'mainnet' } });
    expect(source.status().problem).toMatch(/not on mainnet, or has not reached block 953567/);
  });

  test('a reorganisation may reach down to it', async () => {
    const server = serverWith(3);
    const { listener } = await connect(server);
    server.blocks = serverWith(4).blocks;
    await server.announce();
    expect(listener.tip).toEqual(server.tip);
  });
});

describe('on a network with rules', () => {
  test.each([
    ['the wrong target', {}],
    ['too early a time', { ...HALVED, time: NOW - 604_800 }],
    ['dated in the future', { ...HALVED, time: NOW + 3 * 3600 + 1 }],
  ])('a block is refused for "%s"', async (problem, fields) => {
    const server = serverWith(0);
    server.mine([], fields);
    const { source, listener } = await connect(server);
    expect(source.status()).toMatchObject({ tip: settled.tip, problem: expect.stringContaining(problem) });
    expect(listener.calls).toEqual([]);
  });

  test('a chain that stops growing earns a warning, until it grows', async () => {
    const server = serverWith(1);
    const { source, wait } = await connect(server);
    const warnings = [];
    source.onStatus(({ warning }) => warnings.push(warning));
    for (let waited = 0; waited < OLD_TIP_MS; waited += 20_000) {
      expect(warnings).toEqual([]);
      await wait(20_000);
    }
    expect(warnings).toEqual([expect.stringMatching(/over two hours old/)]);
    server.mine([], { ...HALVED, time: NOW + OLD_TIP_MS / 1000 });
    await server.announce();
    expect(source.status()).toEqual({ connected: true, server: 'ws://scripted', tip: server.tip });
  });
});
