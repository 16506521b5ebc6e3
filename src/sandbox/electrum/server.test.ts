import { createHash } from 'node:crypto';
import fc from 'fast-check';
import { describe, expect, onTestFinished, test } from 'vitest';
import { coinOf, confirmedCoin, openScript, spend, stillChain } from '../../../test/play-coins.ts';
import { scriptHashOf } from '../../adapters/electrum/script-hash.ts';
import { dialTextNode } from '../../adapters/sockets/node.ts';
import { blockHashOf, blockHeader } from '../../bitcoin/header.ts';
import { verifyMerkleBranch } from '../../bitcoin/merkle.ts';
import { NETWORKS } from '../../bitcoin/networks.ts';
import { transaction, txidOf } from '../../bitcoin/transaction.ts';
import { fromHex, toHex } from '../../values/bytes.ts';
import { decode, encode } from '../../wire/codec.ts';
import { startElectrumServer } from './server.ts';

const hexOf = (tx) => toHex(encode(transaction, tx));
const hashOfHeader = (hex) => blockHashOf(decode(blockHeader, fromHex(hex)));
const digest = (text) => createHash('sha256').update(text).digest('hex');

async function connected({ transport = 'tcp', version = '1.6' } = {}) {
  const { chain } = stillChain();
  const server = await startElectrumServer(chain);
  onTestFinished(() => server.close());
  const socket = await dialTextNode(server[transport]);
  const waiting = [];
  const client = {
    chain,
    server,
    closed: false,
    send: (text) => new Promise((resolve) => waiting.push(resolve) && socket.send(text)),
    async call(method, ...params) {
      const { result, error } = await client.send(JSON.stringify({ id: 1, method, params }));
      if (error) throw Object.assign(new Error(error.message), error);
      return result;
    },
    /** All that the server has announced so far. */
    heard: () => client.call('server.ping').then(() => notifications.splice(0)),
  };
  const notifications = [];
  socket.listen({
    message(text) {
      const payload = JSON.parse(text);
      if (payload.method) notifications.push([payload.method, ...payload.params]);
      else waiting.shift()(payload);
    },
    closed: () => Object.assign(client, { closed: true }),
  });
  if (version) await client.call('server.version', 'test', version);
  return client;
}

describe('negotiation', () => {
  test.each([
    [undefined, '1.4'],
    ['1.4.2', '1.4.2'],
    [['1.2', '1.5'], '1.4.2'],
    [['1.4', '1.10'], '1.6'],
  ])('%j gives %s, once', async (offer, agreed) => {
    const { call } = await connected({ version: null });
    expect(await call('server.version', 'test', offer, 'extra')).toEqual(['Leyden sandbox', agreed]);
    await expect(call('server.version')).rejects.toThrow(/once/);
  });

  test('with no version in common, the server says so and hangs up', async () => {
    const client = await connected({ version: null });
    await expect(client.call('server.version', 'test', '1.2')).rejects.toThrow(/1.4 to 1.6/);
    await expect.poll(() => client.closed).toBe(true);
  });

  test('decides the methods and the form of headers', async () => {
    const [old, recent] = [await connected({ version: '1.4' }), await connected()];
    recent.chain.setMinimumFeerate(2500);
    const { headers, ...rest } = await recent.call('blockchain.block.headers', 100, 5);
    expect(rest).toEqual({ count: 2, max: 2016 });
    expect(await old.call('blockchain.block.headers', 100, 5)).toEqual({ ...rest, hex: headers.join('') });
    expect(await old.call('blockchain.relayfee')).toBe(0.00001);
    expect(await recent.call('mempool.get_info')).toMatchObject({ mempoolminfee: 0.0001, minrelaytxfee: 0.00001 });
    await expect(old.call('mempool.get_info')).rejects.toMatchObject({ code: -32601 });
    await expect(recent.call('blockchain.relayfee')).rejects.toMatchObject({ code: -32601 });
  });
});

test.each(['tcp', 'ws'])('over %s, subscribers hear of the mempool, blocks and reorganisations', async (transport) => {
  const { chain, call, heard } = await connected({ transport });
  const scriptHash = scriptHashOf(openScript());
  const status = (text) => ['blockchain.scripthash.subscribe', scriptHash, digest(text)];
  const tip = (height) => [
    'blockchain.headers.subscribe',
    { height, hex: toHex(encode(blockHeader, chain.tip.header)) },
  ];
  expect(await call('blockchain.headers.subscribe')).toEqual(tip(101)[1]);
  expect(await call('blockchain.scripthash.subscribe', scriptHash)).toBeNull();

  const txid = txidOf(chain.faucet(openScript(), 1000n));
  expect(await heard()).toEqual([status(`${txid}:0:`)]);
  chain.mine(2);
  expect(await heard()).toEqual([tip(103), status(`${txid}:102:`)]);
  chain.reorganise(1);
  chain.mine();
  expect(await heard()).toEqual([tip(103)]);

  expect(await call('blockchain.scripthash.unsubscribe', scriptHash)).toBe(true);
  chain.faucet(openScript(), 1000n);
  expect(await heard()).toEqual([]);
});

test('a history lists blocks in order, then the mempool by height and id', async () => {
  const { chain, call } = await connected();
  const [a, b] = [confirmedCoin(chain), confirmedCoin(chain)];
  const [first, second] = [spend(a), spend(b)];
  const child = spend(coinOf(first), { fee: 200n, to: 1 });
  for (const tx of [first, child, second])
    expect(await call('blockchain.transaction.broadcast', hexOf(tx))).toBe(txidOf(tx));
  const ask = (name) => call(`blockchain.scripthash.${name}`, scriptHashOf(openScript()));
  const mempool = [
    ...[first, second]
      .map(txidOf)
      .sort()
      .map((tx_hash) => ({ tx_hash, height: 0, fee: 1000 })),
    { tx_hash: txidOf(child), height: -1, fee: 200 },
  ];
  expect(await ask('get_mempool')).toEqual(mempool);
  expect(await ask('get_history')).toEqual([
    { tx_hash: a.outpoint.txid, height: 102 },
    { tx_hash: b.outpoint.txid, height: 103 },
    ...mempool,
  ]);
  expect(await ask('get_balance')).toEqual({ confirmed: 200_000, unconfirmed: -101_000 });
  expect(await ask('listunspent')).toEqual([{ tx_hash: txidOf(second), tx_pos: 0, height: 0, value: 99_000 }]);
  expect(await call('mempool.get_fee_histogram')).toEqual([
    [10, 192],
    [2, 96],
  ]);
});

test('transactions and headers come with proofs', async () => {
  const { chain, call } = await connected();
  const tx = [1000n, 2000n, 3000n, 4000n].map((amount) => chain.faucet(openScript(), amount))[2];
  const { header, hash } = chain.mine();
  expect(await call('blockchain.transaction.get', txidOf(tx))).toBe(hexOf(tx));
  const { merkle, ...place } = await call('blockchain.transaction.get_merkle', txidOf(tx), 102);
  expect(place).toEqual({ block_height: 102, pos: 3 });
  expect(verifyMerkleBranch(txidOf(tx), 3, merkle, header.merkleRoot)).toBe(true);
  expect(await call('blockchain.transaction.id_from_pos', 102, 3, true)).toEqual({ tx_hash: txidOf(tx), merkle });
  await expect(call('blockchain.transaction.get_merkle', txidOf(tx), 101)).rejects.toThrow(/not in the block/);

  expect(hashOfHeader(await call('blockchain.block.header', 102))).toBe(hash);
  const proof = await call('blockchain.block.header', 5, 100);
  expect(verifyMerkleBranch(hashOfHeader(proof.header), 5, proof.branch, proof.root)).toBe(true);
  expect(await call('blockchain.block.headers', 4, 2, 100)).toMatchObject({ root: proof.root, branch: proof.branch });
});

test("a refusal carries Core's reason: as an error for one transaction, and as a result for a package", async () => {
  const { chain, call } = await connected();
  const parent = spend(confirmedCoin(chain), { fee: 100n });
  const sendWithChild = (fee) =>
    call('blockchain.transaction.broadcast_package', [parent, spend(coinOf(parent), { fee })].map(hexOf));
  chain.setMinimumFeerate(2500);
  expect(await call('blockchain.estimatefee', 6)).toBe(0.0001);
  await expect(call('blockchain.transaction.broadcast', hexOf(parent))).rejects.toThrow(/^mempool min fee not met/);
  const refused = await sendWithChild(100n);
  expect(refused).toMatchObject({
    success: false,
    errors: [{ txid: txidOf(parent) }, { error: expect.stringMatching(/^mempool min fee/) }],
  });
  expect(await sendWithChild(2000n)).toEqual({ success: true });
  chain.mine();
  await expect(call('blockchain.transaction.broadcast', hexOf(parent))).rejects.toThrow(/already in block chain/);
  await expect(call('blockchain.transaction.broadcast_package', [])).rejects.toThrow(/^package-not-child/);
});

test('a batch is answered in one message, without its notifications', async () => {
  const { send } = await connected();
  const names = ['banner', 'donation_address', 'peers.subscribe', 'features'];
  const batch = [
    ...names.map((name) => ({ id: name, method: `server.${name}` })),
    { method: 'server.ping' },
    { id: 5, method: 'blockchain.block.header', params: { height: 999 } },
    7,
  ];
  expect(await send(JSON.stringify(batch))).toMatchObject([
    { id: 'banner', result: expect.stringContaining('play money') },
    { result: '' },
    { result: [] },
    { result: { genesis_hash: NETWORKS.regtest.genesisHash } },
    { id: 5, error: { code: 1 } },
    { id: null, error: { code: -32600 } },
  ]);
});

describe('bad input', () => {
  const calling = (method, ...params) => JSON.stringify({ id: 1, method, params });

  test.each([
    ['broken JSON', '{"id":', -32700],
    ['an empty batch', '[]', -32600],
    ['too long a batch', `[${Array(1001).fill(calling('server.ping'))}]`, -32600],
    ['a name that every object has', calling('constructor'), -32601],
    ['a negative height', calling('blockchain.block.header', -1), -32602],
    ['a missing parameter', calling('blockchain.scripthash.subscribe'), -32602],
    ['text that is not hex', calling('blockchain.transaction.broadcast', 'zz'), -32602],
    ['too large a transaction', calling('blockchain.transaction.broadcast', '00'.repeat(400_001)), -32602],
    ['hex that is no transaction', calling('blockchain.transaction.broadcast', '0200'), 1],
    ['a checkpoint beyond the tip', calling('blockchain.block.header', 1, 2 ** 40), 1],
  ])('%s gets an error, and the session goes on', async (_name, text, code) => {
    const { send, call } = await connected();
    expect((await send(text)).error.code).toBe(code);
    expect(await call('server.ping')).toBeNull();
  });

  test('a batch whose answer would be huge is cut short', async () => {
    const { chain, send } = await connected();
    chain.mine(100);
    const replies = await send(`[${Array(300).fill(calling('blockchain.block.headers', 0, 2016))}]`);
    expect(replies[0].result.count).toBe(202);
    expect(replies[299].error.message).toMatch(/too large/);
  });

  test('no parameters cause an internal error', async () => {
    const { send } = await connected();
    const methods = [
      'block.header',
      'block.headers',
      'transaction.get',
      'transaction.get_merkle',
      'transaction.id_from_pos',
      'transaction.broadcast',
      'transaction.broadcast_package',
      'scripthash.get_history',
    ];
    const params = fc.array(
      fc.oneof(fc.nat(120), fc.jsonValue(), fc.uint8Array({ minLength: 32, maxLength: 32 }).map(toHex)),
      { maxLength: 3 },
    );
    const property = fc.asyncProperty(fc.constantFrom(...methods), params, async (name, values) => {
      expect([undefined, 1, -32602]).toContain((await send(calling(`blockchain.${name}`, ...values))).error?.code);
    });
    await fc.assert(property, { seed: 1746, numRuns: 300 });
  });
});

test('a port in use is refused in a sentence', async () => {
  const { chain, server } = await connected();
  const wsPort = Number(new URL(server.ws).port);
  await expect(startElectrumServer(chain, { wsPort })).rejects.toThrow(/Choose another port/);
});
