import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { settle } from '../../../test/memory-sockets.ts';
import { confirmed, RecordingListener, seen, unconfirmed } from '../../../test/recording-listener.ts';
import { connectTo, outputOf, pay, ScriptedElectrum, watched } from '../../../test/scripted-electrum.ts';
import { txidOf } from '../../bitcoin/transaction.ts';

/** A funding transaction in block 1, whose two outputs are registered; the record starts empty. */
async function funded() {
  const server = new ScriptedElectrum();
  const funding = pay([1, 2]);
  server.mine([funding]);
  const client = await connectTo(server);
  await client.source.registerOutput(outputOf(funding, 0));
  await client.source.registerOutput(outputOf(funding, 1));
  await settle();
  client.listener.take();
  server.calls = [];
  return { server, funding, ...client };
}

/** Runs `action` once, just after the server has worked out its next answer to `name`. */
function afterNext(server, name, action) {
  server.overrides[name] = (_, honestly) => {
    delete server.overrides[name];
    const result = honestly();
    action();
    return result;
  };
}

describe('a round', () => {
  test('reports old confirmations in chain order, each once, and then the tip', async () => {
    const server = new ScriptedElectrum();
    const [a, b, c] = [pay([1]), pay([2]), pay([3])];
    server.mine([pay([1]), a, b]);
    server.mine([c]);
    const { source, listener } = await connectTo(server);
    listener.take();
    for (const tx of [c, b, a, a]) source.registerTx(watched(tx));
    await settle();
    expect(listener.take()).toEqual([confirmed(1, [a, 2], [b, 3]), confirmed(2, [c, 1]), ['tip', 2]]);
    server.mine();
    await server.announce();
    expect(listener.take()).toEqual([['tip', 3]]);
  });

  test('fetches no history, transaction or proof for a block that touches nothing of ours', async () => {
    const { server } = await funded();
    server.mine();
    await server.announce();
    expect(new Set(server.calls.map(([name]) => name))).toEqual(new Set(['tip', 'subscribe']));
    expect(server.count('subscribe')).toBe(2);
  });

  test('reports unconfirmed spends parents first, and again when they confirm', async () => {
    const { server, source, listener, funding } = await funded();
    const parent = pay([3], [outputOf(funding, 1)]);
    const child = pay([4], [outputOf(funding, 0), outputOf(parent)]);
    server.mempool.push(child, parent);
    source.registerTx(watched(parent));
    await server.announce();
    expect(listener.take()).toEqual([seen(parent), seen(child), ['tip', 1]]);
    server.mine([parent, child]);
    await server.announce();
    expect(listener.take()).toEqual([confirmed(2, [parent, 1], [child, 2]), ['tip', 2]]);
  });

  test('reports the witness that was mined, not the one that was relayed', async () => {
    const { server, listener, funding } = await funded();
    const spend = pay([3], [outputOf(funding)]);
    server.mempool = [spend];
    await server.announce();
    const mined = { ...spend, inputs: [{ ...spend.inputs[0], witness: [Uint8Array.of(7)] }] };
    const heard = [];
    listener.onConfirmed = async (_, transactions) => heard.push(...transactions);
    server.mempool = [];
    server.mine([mined]);
    await server.announce();
    expect(heard).toEqual([{ tx: mined, index: 1 }]);
  });

  test('does not report a tip before a spend whose notification is late', async () => {
    const { server, listener, funding } = await funded();
    const spend = pay([3], [outputOf(funding)]);
    server.mine([spend]);
    server.announceTip();
    await settle();
    expect(listener.take()).toEqual([confirmed(2, [spend, 1]), ['tip', 2]]);
  });

  test('holds back a confirmation above its tip when a block arrives in the middle', async () => {
    const { server, listener, funding } = await funded();
    const spend = pay([3], [outputOf(funding)]);
    server.mine();
    server.overrides.subscribe = (_, honestly) => {
      if (server.tip.height === 2) server.mine([spend]);
      return honestly();
    };
    server.announceTip();
    await settle();
    expect(listener.take()).toEqual([seen(spend), ['tip', 2], confirmed(3, [spend, 1]), ['tip', 3]]);
  });

  test('starts over when the chain is reorganised between a history and its proof', async () => {
    const { server, source, listener, funding, logs } = await funded();
    const spend = pay([3], [outputOf(funding)]);
    server.mine([spend]);
    afterNext(server, 'get_history', () => {
      server.rewind(1);
      server.mine();
      server.mine([spend]);
    });
    await server.announce();
    expect(listener.take()).toEqual([confirmed(3, [spend, 1]), ['tip', 3]]);
    expect([source.status().problem, logs]).toEqual([undefined, []]);
  });

  test('is not fooled by a server that visits another branch between two looks at its tip', async () => {
    const { server, listener, funding } = await funded();
    const spend = pay([3], [outputOf(funding)]);
    server.mine([spend]);
    const home = [...server.blocks];
    server.overrides.subscribe = (_, honestly) => {
      delete server.overrides.subscribe;
      server.rewind(1);
      server.mine();
      server.announceTip();
      const status = honestly();
      server.blocks = home;
      return status;
    };
    server.announceTip();
    await settle();
    expect(listener.take()).toEqual([confirmed(2, [spend, 1]), ['tip', 2]]);
  });

  test('reports what left the chain, latest first, even if the same heights hold it again', async () => {
    const { server, listener, funding } = await funded();
    const [first, second] = [pay([3], [outputOf(funding, 0)]), pay([3], [outputOf(funding, 1)])];
    server.mine([first]);
    server.mine([second]);
    await server.announce();
    listener.take();
    server.rewind(2);
    server.mine([pay([9]), first]);
    server.mine([second]);
    await server.announce();
    expect(listener.take()).toEqual([
      unconfirmed(second),
      unconfirmed(first),
      confirmed(2, [first, 2]),
      confirmed(3, [second, 1]),
      ['tip', 3],
    ]);
    expect(listener.confirmations.get(txidOf(second)).blockHash).toBe(server.tip.hash);
  });

  test('drops the rest of its reports when the chain is reorganised during a call', async () => {
    const { server, listener, funding } = await funded();
    const [first, second] = [pay([3], [outputOf(funding, 0)]), pay([3], [outputOf(funding, 1)])];
    server.mine([first]);
    server.mine([second]);
    listener.onConfirmed = async () => {
      server.rewind(2);
      server.mineEmpty(3);
      await server.announce();
    };
    await server.announce();
    await expect.poll(() => listener.tip.height).toBe(4);
    expect(listener.take()).toEqual([confirmed(2, [first, 1]), unconfirmed(first), ['tip', 4]]);
  });

  test('keeps chain order for outputs that the listener registers while catching up', async () => {
    const { server, source, listener, funding } = await funded();
    const commitment = pay([3], [outputOf(funding, 0)]);
    const claim = pay([4], [outputOf(commitment)]);
    const other = pay([5], [outputOf(funding, 1)]);
    for (const tx of [commitment, claim, other]) server.mine([tx]);
    listener.onConfirmed = () => source.registerOutput(outputOf(commitment));
    await server.announce();
    expect(listener.take()).toEqual([
      confirmed(2, [commitment, 1]),
      confirmed(3, [claim, 1]),
      confirmed(4, [other, 1]),
      ['tip', 4],
    ]);
  });

  test('is repeated later from where the listener rejected', async () => {
    const { server, source, listener, funding, wait } = await funded();
    const [first, second] = [pay([3], [outputOf(funding, 0)]), pay([3], [outputOf(funding, 1)])];
    server.mine([first]);
    server.mine([second]);
    listener.onConfirmed = async ({ height }) => {
      if (height === 3) throw new Error('The disk is full.');
    };
    server.announceTip();
    await settle();
    const [accepted, ...rejected] = listener.take();
    expect(accepted).toEqual(confirmed(2, [first, 1]));
    expect(new Set(rejected.map(String))).toEqual(new Set([String(confirmed(3, [second, 1]))]));
    expect(source.status().problem).toBeUndefined();
    listener.onConfirmed = async () => {};
    await wait(60_000);
    expect(listener.take()).toEqual([confirmed(3, [second, 1]), ['tip', 3]]);
  });

  test('does not take a block that it never had for one that left the chain', async () => {
    const { server, source, listener } = await funded();
    listener.confirmations.set('a', { txid: 'a', blockHash: server.mine().hash, height: 2 });
    const withheld = server.blocks.pop();
    await server.announce();
    expect(listener.take()).toEqual([]);
    expect(source.status().problem).toMatch(/behind/);
    server.blocks.push(withheld);
    await server.announce();
    expect(listener.take()).toEqual([['tip', 2]]);
  });

  test('says nothing of withdrawn outputs, and unsubscribes from them', async () => {
    const { server, source, listener, funding } = await funded();
    source.unregister(txidOf(funding));
    server.mine([pay([3], [outputOf(funding)])]);
    await server.announce();
    expect(listener.take()).toEqual([['tip', 2]]);
    expect(server.count('unsubscribe')).toBe(2);
  });

  test('has one listener at a time, and tells a new one everything', async () => {
    const { server, source, listener, funding, unfollow } = await funded();
    const spend = pay([3], [outputOf(funding)]);
    server.mine([spend]);
    await server.announce();
    const next = new RecordingListener();
    expect(() => source.follow(next)).toThrow(/already has a listener/);
    unfollow();
    listener.take();
    source.follow(next);
    await settle();
    expect([listener.take(), next.take()]).toEqual([[], [confirmed(2, [spend, 1]), ['tip', 2]]]);
  });

  test('at every tip, the listener knows exactly the spends in that chain, whenever blocks come and go', async () => {
    const step = fc.record({ after: fc.nat(12), depth: fc.nat(2), spends: fc.subarray([0, 1]), loud: fc.boolean() });
    const property = fc.asyncProperty(fc.array(step, { minLength: 1, maxLength: 8 }), async (steps) => {
      const { server, source, listener, funding, wait } = await funded();
      const spends = [0, 1].map((i) => pay([3], [outputOf(funding, i)]));
      const spendsIn = (blocks) => spends.filter((tx) => blocks.some(({ txs }) => txs.includes(tx)));
      const truths = new Map([[server.tip.hash, []]]);
      const mistakes = [];
      listener.tipChanged = async (tip) => {
        listener.tip = tip;
        const known = spends.filter((tx) => listener.confirmations.has(txidOf(tx)));
        if (String(known.map(txidOf)) !== String(truths.get(tip.hash).map(txidOf))) mistakes.push(tip);
      };
      const play = ({ depth, spends: chosen, loud }) => {
        const lost = Math.min(depth, server.tip.height - 1);
        server.rewind(lost);
        for (let i = 0; i <= lost; i++) {
          const txs =
            i === lost ? chosen.map((n) => spends[n]).filter((tx) => !spendsIn(server.blocks).includes(tx)) : [];
          truths.set(server.mine(txs).hash, spendsIn(server.blocks));
        }
        server.announceTip();
        if (loud) server.announceScripts();
      };
      const left = [...steps];
      let calls = 0;
      for (const name of ['tip', 'header', 'headers', 'subscribe', 'get_history', 'get', 'get_merkle']) {
        server.overrides[name] = (_, honestly) => {
          if (left.length > 0 && calls++ >= left[0].after) {
            calls = 0;
            play(left.shift());
          }
          return honestly();
        };
      }
      while (left.length > 0) {
        play(left.shift());
        await settle();
      }
      await wait(30_000);
      expect([mistakes, listener.tip, source.status().problem]).toEqual([[], server.tip, undefined]);
      source.stop();
    });
    await fc.assert(property, { seed: 1746, numRuns: 150 });
  });
});

describe('registerOutput with a block hash', () => {
  test('gives the spender in that block, and nothing for one in a later block or the mempool', async () => {
    const server = new ScriptedElectrum();
    const parent = pay([1, 2, 3, 4]);
    const [now, later, pending] = [0, 1, 2].map((i) => pay([5], [outputOf(parent, i)]));
    const { hash: blockHash } = server.mine([parent, pay([1]), now]);
    server.mine([later]);
    server.mempool.push(pending);
    const { source } = await connectTo(server);
    const found = await Promise.all(
      [0, 1, 2, 3].map((i) => source.registerOutput({ ...outputOf(parent, i), blockHash })),
    );
    expect(found).toEqual([{ tx: now, index: 3 }, undefined, undefined, undefined]);
    expect(server.calls.filter(([name, txid]) => name === 'get' && txid === txidOf(parent))).toHaveLength(1);
  });

  test('rejects on a timeout, and the spend is still reported afterwards', async () => {
    const server = new ScriptedElectrum();
    const parent = pay([1]);
    const child = pay([2], [outputOf(parent)]);
    const { hash: blockHash } = server.mine([parent, child]);
    const { source, listener, wait } = await connectTo(server);
    listener.take();
    server.overrides.get_history = () => new Promise(() => {});
    const outcome = source.registerOutput({ ...outputOf(parent), blockHash }).catch((error) => error);
    await settle();
    await wait(30_000);
    expect(await outcome).toMatchObject({ code: 'chainUnavailable', message: expect.stringMatching(/in time/) });
    expect(listener.take()).toEqual([]);
    server.overrides = {};
    await wait(1000);
    expect(listener.take()).toEqual([confirmed(1, [child, 2]), ['tip', 1]]);
  });

  test('rejects for a block that has left the chain', async () => {
    const { server, source, funding } = await funded();
    const blockHash = server.tip.hash;
    server.rewind(1);
    server.mineEmpty(2);
    await expect(source.registerOutput({ ...outputOf(funding), blockHash })).rejects.toMatchObject({
      code: 'chainUnavailable',
    });
  });
});
