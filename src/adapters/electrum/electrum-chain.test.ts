import { describe, expect, onTestFinished, test } from 'vitest';
import { ManualClock } from '../../../test/manual-clock.ts';
import { coinOf, confirmedCoin, openScript, spend, stillChain } from '../../../test/play-coins.ts';
import { confirmed, RecordingListener, seen, unconfirmed } from '../../../test/recording-listener.ts';
import { NETWORKS } from '../../bitcoin/networks.ts';
import { txidOf } from '../../bitcoin/transaction.ts';
import { startElectrumServer } from '../../sandbox/electrum/server.ts';
import { dialTextNode } from '../sockets/node.ts';
import { systemEnvironment } from '../system-environment.ts';
import { ElectrumChain } from './electrum-chain.ts';

describe.each(['ws', 'tcp'])("with the sandbox's server over %s", (transport) => {
  async function start() {
    const { chain } = stillChain();
    const coin = confirmedCoin(chain);
    const server = await startElectrumServer(chain);
    const clock = new ManualClock();
    const sockets = [];
    const dial = async (url) => sockets[sockets.push(await dialTextNode(url)) - 1];
    const environment = { ...systemEnvironment(), clock };
    const source = new ElectrumChain({ url: server[transport], network: NETWORKS.regtest, dial, environment });
    onTestFinished(() => {
      source.stop();
      return server.close();
    });
    const listener = new RecordingListener();
    /** All but the tips that the listener hears until it has the chain's own. */
    const caughtUp = async () => {
      await expect.poll(() => listener.tip?.hash).toBe(chain.tip.hash);
      return listener.take().filter(([kind]) => kind !== 'tip');
    };
    return { chain, coin, source, listener, caughtUp, clock, sockets };
  }

  const splitting = (coin, tags) =>
    spend(coin, { outputs: tags.map((tag) => ({ amount: 40_000n, script: openScript(tag) })) });

  test('a broadcast spend is seen, then confirmed, and may be broadcast again', async () => {
    const { chain, coin, source, listener, caughtUp } = await start();
    const tx = spend(coin, { to: 1 });
    await source.broadcast([tx]);
    await source.registerOutput(coin);
    source.follow(listener);
    expect(await caughtUp()).toEqual([seen(tx)]);
    chain.mine();
    expect(await caughtUp()).toEqual([confirmed(103, [tx, 1])]);
    await source.broadcast([tx]);
    await expect(source.broadcast([spend(coin, { to: 2 })])).rejects.toMatchObject({
      code: 'broadcastRejected',
      message: expect.stringMatching(/missingorspent/),
    });
  });

  test('the listener finds a chain of dependants inside one block, and a later spend in its own', async () => {
    const { chain, coin, source, listener, caughtUp } = await start();
    const commitment = splitting(coin, [1, 2]);
    const htlc = spend(coinOf(commitment, 0, 1), { to: 3 });
    const justice = spend(coinOf(htlc, 0, 3), { to: 4 });
    const later = spend(coinOf(commitment, 1, 2), { to: 5 });
    chain.mineExactly([commitment, htlc, justice]);
    chain.mineExactly([later]);
    const dependants = new Map();
    const explore = async (tx, blockHash) => {
      for (const index of tx.outputs.keys()) {
        const spender = await source.registerOutput({ ...coinOf(tx, index), blockHash });
        if (!spender) continue;
        dependants.set(txidOf(spender.tx), spender.index);
        await explore(spender.tx, blockHash);
      }
    };
    listener.onConfirmed = async (block, transactions) => {
      for (const { tx } of transactions) await explore(tx, block.hash);
    };
    await source.registerOutput(coin);
    source.follow(listener);
    expect(await caughtUp()).toEqual([
      confirmed(103, [commitment, 1]),
      confirmed(103, [htlc, 2], [justice, 3]),
      confirmed(104, [later, 1]),
    ]);
    expect([...dependants]).toEqual([
      [txidOf(htlc), 2],
      [txidOf(justice), 3],
    ]);
  });

  test('one transaction that spends two watched outputs answers both, and is reported once', async () => {
    const { chain, coin, source, listener, caughtUp } = await start();
    const parent = splitting(coin, [1, 2]);
    const coins = [coinOf(parent, 0, 1), coinOf(parent, 1, 2)];
    const tx = spend(coins, { to: 3 });
    const { hash: blockHash } = chain.mineExactly([parent, tx]);
    const spenders = await Promise.all(coins.map((each) => source.registerOutput({ ...each, blockHash })));
    expect(spenders).toEqual([
      { tx, index: 2 },
      { tx, index: 2 },
    ]);
    source.follow(listener);
    expect(await caughtUp()).toEqual([confirmed(103, [tx, 2])]);
  });

  test('a reorganisation puts a rival spend in place of the first, for listener and wallet alike', async () => {
    const { chain, coin, source, listener, caughtUp } = await start();
    const [first, rival] = [spend(coin, { to: 1 }), spend(coin, { to: 2 })];
    chain.mineExactly([first]);
    const histories = [];
    source.watchScript(openScript(1), (history) => histories.push(history.map(({ block }) => block?.height)));
    await source.registerOutput(coin);
    source.follow(listener);
    expect(await caughtUp()).toEqual([confirmed(103, [first, 1])]);
    await expect.poll(() => histories).toEqual([[103]]);
    chain.reorganise(1);
    chain.mineExactly([rival]);
    chain.mine();
    expect(await caughtUp()).toEqual([unconfirmed(first), confirmed(103, [rival, 1])]);
    await expect.poll(() => histories).toEqual([[103], []]);
  });

  test('what happened while disconnected is reported afterwards, and notifications resume', async () => {
    const { chain, coin, source, listener, caughtUp, clock, sockets } = await start();
    const tx = spend(coin, { to: 1 });
    await source.registerOutput(coin);
    await source.registerOutput(coinOf(tx));
    source.follow(listener);
    await caughtUp();
    sockets[0].close();
    await expect.poll(() => source.status().connected).toBe(false);
    await expect(source.estimateFeerate(6)).rejects.toMatchObject({ code: 'chainUnavailable' });
    chain.mineExactly([tx]);
    chain.mine(5);
    clock.advance(1000);
    expect(await caughtUp()).toEqual([confirmed(103, [tx, 1])]);
    const child = spend(coinOf(tx, 0, 1));
    chain.submit(child);
    await expect.poll(() => listener.calls).toContainEqual(seen(child));
  });

  test('a child pays for its parent in a package, at the rate that the server estimates', async () => {
    const { chain, coin, source } = await start();
    chain.setMinimumFeerate(2500);
    expect(await source.estimateFeerate(2)).toBe(2500);
    const parent = spend(coin, { fee: 100n, to: 1 });
    const child = (fee) => spend(coinOf(parent, 0, 1), { fee });
    await expect(source.broadcast([parent, child(100n)])).rejects.toMatchObject({ code: 'broadcastRejected' });
    await source.broadcast([parent, child(5000n)]);
    expect(chain.mempool().map(({ txid }) => txid)).toEqual([parent, child(5000n)].map(txidOf));
  });
});
