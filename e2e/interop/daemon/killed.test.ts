/** Alice – Bob – Carol. Bob is the real command, and is killed while he sends, receives and forwards. */
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { apiClient } from '../../../src/server/api/client.ts';
import { adminKey, daemonHere, daemonProcess, servedChain } from '../../../test/daemon-rig.ts';
import { newFolder } from '../../../test/new-folder.ts';
import { startPostgres } from '../harness/postgres.ts';

/** How many payments are begun before each kill. Uneven, so that the kills fall on different steps of the protocol. */
const ROUNDS = [13, 29, 20, 37, 24];
const PAYERS_A_FLOW = 3;
const CAPACITY = 4_000_000n;
const SHARE = (CAPACITY / 2n) * 1000n;

/** Seldom, since each look costs the nodes several requests. */
const poll = (look) => expect.poll(look, { interval: 200 });

const sum = (amounts) => amounts.reduce((total, amount) => total + BigInt(amount), 0n);

async function everything(api, endpoint, token?) {
  const { items, next } = await api.call(endpoint, { limit: 50, token });
  return next === undefined ? items : [...items, ...(await everything(api, endpoint, next))];
}

async function network(storage) {
  const { chain, electrum, fund } = await servedChain();
  const [alice, carol] = [await daemonHere({ electrum }), await daemonHere({ electrum })];
  const dataDir = newFolder();
  const bob = {
    dataDir,
    args: ['--network', 'regtest', '--electrum', electrum, '--data-dir', dataDir],
    async start() {
      bob.process = daemonProcess([...bob.args, ...storage]);
      bob.api = apiClient({ url: await bob.process.ready(), key: adminKey(dataDir) });
    },
  };
  const channels = async () =>
    (await Promise.all([alice, bob, carol].map(({ api }) => api.call('ListChannels')))).flatMap((r) => r.channels);
  const atRest = () =>
    poll(async () =>
      (await channels()).map(({ isUsable, pendingHtlcs }) => isUsable && pendingHtlcs.length === 0),
    ).toEqual([true, true, true, true]);

  await bob.start();
  // A coin for each channel, so that the second need not wait for the change of the first.
  const { address } = await bob.api.call('OnchainReceive');
  for (let coin = 0; coin < 2; coin++) fund(address, 5_000_000n);
  await poll(() => bob.api.call('GetBalances')).toMatchObject({ onchainConfirmedSats: 10_000_000 });
  for (const { node, peers } of [alice, carol]) {
    const terms = { amountSats: Number(CAPACITY), pushMsat: String(SHARE) };
    await bob.api.call('OpenChannel', { nodeId: node.nodeId, address: peers.tcp, ...terms });
  }
  await poll(() => chain.mempool()).toHaveLength(2);
  chain.mine(6);
  await atRest();
  return { chain, alice, bob, carol, atRest };
}

/** Pays along every flow until `count` payments are begun, and kills Bob at a moment when HTLCs are pending. */
async function killUnderLoad({ alice, bob, carol }, count, answered) {
  const flows = [
    [alice, bob],
    [bob, carol],
    [bob, alice],
    [alice, carol],
    [carol, alice],
  ];
  let [begun, killed] = [0, undefined];
  async function keepPaying([payer, payee]) {
    while (!killed) {
      const { invoice } = await payee.api.call('Bolt11Receive', { amountMsat: String(1_000_000 + 1_001 * begun) });
      let { payment } = await payer.api.call('Bolt11Send', { invoice });
      answered.push({ payer, payment });
      begun++;
      while (payment.status === 'pending' && !killed) {
        ({ payment } = await payer.api.call('GetPayment', { paymentId: payment.id, waitSeconds: 1 }));
      }
      answered.push({ payer, payment });
    }
  }
  const watching = alice.node.onChange(() => {
    if (begun >= count && alice.node.channels()[0].pendingHtlcs.length > 0) killed ??= bob.process.stop('SIGKILL');
  });
  const payers = flows.flatMap((flow) => Array.from({ length: PAYERS_A_FLOW }, () => keepPaying(flow)));
  await Promise.all(payers.map((payer) => payer.catch((error) => killed ?? Promise.reject(error))));
  watching();
  expect(await killed).toBe('SIGKILL');
}

async function survivesKills(storage) {
  const nodes = await network(storage);
  const { chain, alice, bob, carol, atRest } = nodes;
  const all = [alice, bob, carol];
  const paymentsOf = ({ api }) => everything(api, 'ListPayments');
  const allPayments = async () => (await Promise.all(all.map(paymentsOf))).flat();
  const coins = (await bob.api.call('GetBalances')).onchainConfirmedSats;
  const answered = [];
  for (const count of ROUNDS) {
    await killUnderLoad(nodes, count, answered);
    await bob.start();
    await poll(async () => (await allPayments()).filter(({ status }) => status === 'pending')).toEqual([]);
    await atRest();
  }

  // Whatever a caller was told still holds.
  for (const { payer, payment } of answered) {
    const now = (await payer.api.call('GetPayment', { paymentId: payment.id })).payment;
    expect(now).toMatchObject(payment.status === 'pending' ? { paymentHash: payment.paymentHash } : payment);
  }

  // Every payment that left has arrived, once, and no other has.
  const succeeded = (payments, way) => payments.filter((p) => p.status === 'succeeded' && p.direction === way);
  const receipts = async (way) =>
    succeeded(await allPayments(), way)
      .map(({ paymentHash, amountMsat }) => `${paymentHash} ${amountMsat}`)
      .sort();
  const sent = await receipts('sent');
  expect(await receipts('received')).toEqual(sent);
  expect(sent.length).toBeGreaterThan(sum(ROUNDS) / 2n);

  // Bob has a record of every forward, and each node's balance is what its history says, to the millisatoshi.
  const forwards = await everything(bob.api, 'ListForwards');
  const fees = succeeded(await allPayments(), 'sent').flatMap(({ feeMsat }) => (feeMsat === '0' ? [] : [feeMsat]));
  expect(fees.length).toBeGreaterThan(0);
  expect(forwards.map(({ feeMsat }) => feeMsat).sort()).toEqual(fees.sort());
  for (const node of all) {
    const payments = await paymentsOf(node);
    const gained = sum(succeeded(payments, 'received').map(({ amountMsat }) => amountMsat));
    const spent = sum(succeeded(payments, 'sent').flatMap(({ amountMsat, feeMsat }) => [amountMsat, feeMsat]));
    const before = node === bob ? 2n * SHARE + sum(fees) : SHARE;
    expect((await node.api.call('GetBalances')).lightningMsat).toBe(String(before + gained - spent));
  }
  expect((await bob.api.call('GetBalances')).onchainConfirmedSats).toBe(coins);
  expect(chain.mempool()).toEqual([]);
  return bob;
}

test('a node on SQLite that is killed under load loses nothing', { timeout: 300_000 }, async () => {
  const bob = await survivesKills([]);
  expect(await bob.process.stop('SIGTERM')).toBe(0);
});

test('a node on PostgreSQL that is killed under load loses nothing', { timeout: 300_000 }, async () => {
  const postgres = await startPostgres();
  onTestFinished(() => postgres.close());
  const database = await postgres.newDatabase();
  const bob = await survivesKills(['--database', database]);
  expect(existsSync(join(bob.dataDir, 'regtest/node.sqlite'))).toBe(false);

  const rival = daemonProcess(bob.args, { LEYDEN_DATABASE: database });
  expect(await rival.ended).toBe(1);
  expect(rival.output.stderr).toMatch(/in use by another Leyden/);
  expect(await bob.process.stop('SIGTERM')).toBe(0);
  expect(bob.process.output.stderr).not.toContain(new URL(database).password);

  const forgetful = daemonProcess(bob.args);
  expect(await forgetful.ended).toBe(1);
  expect(forgetful.output.stderr).toMatch(/keeps its channels in other storage/);
});
