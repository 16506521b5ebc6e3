import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { commitmentOf, FORMATS, freezeWhen, mineExactly, secondStagesOf } from '../../../test/closing-stories.ts';
import { localChain } from '../../../test/local-chain.ts';
import { settle } from '../../../test/memory-sockets.ts';
import { aliceAndBob } from '../../../test/node-network.ts';
import { seededEntropy } from '../../../test/seeded-entropy.ts';
import { towerClient } from '../../adapters/watchtower/tower-client.ts';
import { p2wsh } from '../../bitcoin/script.ts';
import { spending, txidOf, weightOf } from '../../bitcoin/transaction.ts';
import { hintOf, openKit, sealKit } from '../../lightning/tower/sealing.ts';
import { RegtestChain } from '../../sandbox/chain/regtest-chain.ts';
import { toHex } from '../../values/bytes.ts';
import { openDatabase } from '../database/open.ts';
import { REFRESH_MS } from './lookout.ts';
import { FINAL_DEPTH } from './sentry.ts';
import { startTower } from './tower.ts';

/** A tower on a story's chain and clock, reached by the real client through the real routes. */
class TestTower {
  isAway = false;
  readonly client = towerClient('http://tower.test', (url, init) => {
    if (this.isAway) throw new Error('away');
    return this.server.routes.request(url, init);
  });
  database;
  server;

  async start({ chain, clock }, { database = undefined, limits = undefined, source = undefined } = {}) {
    await this.server?.close();
    this.database = database ?? (await openDatabase({}));
    const environment = { clock, entropy: seededEntropy('tower'), log() {} };
    this.server = await startTower(this.database, {
      environment,
      limits,
      startChain: () => source ?? localChain(chain),
    });
    onTestFinished(() => this.server.close());
    return this;
  }

  async count(table) {
    return (await this.database.query(`SELECT count(*) AS count FROM ${table}`))[0].count;
  }
}

const until = (network, check) =>
  vi.waitFor(
    async () => {
      await network.wait(1);
      await check();
    },
    { interval: 1, timeout: 20_000 },
  );

const stateOf = (node) => node.node.towerStatus().state;
const uploaded = ({ network, alice }) => until(network, () => expect(stateOf(alice)).toBe('current'));
const rateOf = ({ fee, tx }) => Math.floor((Number(fee) * 4) / weightOf(tx));

async function guardedAlice(options = {}, towerOptions = {}) {
  const tower = new TestTower();
  const story = await aliceAndBob({ ...options, tower: tower.client }, options);
  await tower.start(story.network, towerOptions);
  return { ...story, tower };
}

/** Bob keeps the commitment in which he has 400,000 sat, and then pays Alice 300,000. */
async function revokeOne({ alice, bob, channelId }) {
  const revoked = await commitmentOf(bob, channelId);
  expect(await bob.pay(alice.invoice(300_000_000n))).toMatchObject({ status: 'succeeded' });
  return revoked;
}

async function cheat(story, commitment) {
  await story.alice.stop();
  await story.bob.stop();
  await mineExactly(story.network, commitment);
}

const sent = async ({ chain, network }, count) => {
  await until(network, () => expect(chain.mempool()).toHaveLength(count));
  return chain.mempool();
};

describe.each(FORMATS)('with $format', ({ options }) => {
  test('the tower takes the balance and the HTLCs for a wallet that is away, but for one that the cheat took first', async () => {
    const story = await guardedAlice(options);
    const { network, chain, alice, bob, channelId } = story;
    const invoices = [bob.invoice(50_000_000n), bob.invoice(30_000_000n)];
    const ids = [];
    await freezeWhen(
      bob,
      channelId,
      ({ holderCommitment }) => holderCommitment.ledger.htlcs.length === 2,
      async () => ids.push(...(await Promise.all(invoices.map((invoice) => alice.pay(invoice))))),
    );
    const old = { name: 'bob', store: bob.store.copy() };
    await bob.start();
    await network.reconnect();
    await uploaded(story);
    const { preimage } = await alice.node.payment(ids[1].id);
    const stages = await secondStagesOf(old, channelId, [preimage]);
    const revoked = await commitmentOf(old, channelId);
    const change = alice.onchainBalance;
    const escaped = stages.find(({ htlc }) => htlc.amount === 30_000_000n).tx;
    await alice.stop();
    await bob.stop();
    chain.mineExactly([revoked]);
    chain.mineExactly([escaped]);

    const justice = await sent(story, 2);
    const taken = justice.map(({ tx, fee }) => tx.outputs[0].amount + fee);
    expect(new Set(taken)).toEqual(new Set([400_000n, 50_000n]));
    await network.mine();
    await alice.start();
    expect(alice.onchainBalance).toBe(change + 450_000n - justice[0].fee - justice[1].fee);

    // Back in time, she takes the rest herself.
    await network.mine(3);
    expect(chain.spender({ txid: txidOf(escaped), index: 0 }).confirmed).toBeDefined();
  });
});

test('it starts at the market rate, climbs while unconfirmed, and forgets the channel once that is final', async () => {
  const story = await guardedAlice();
  const { network, chain, tower } = story;
  const revoked = await revokeOne(story);
  await uploaded(story);
  chain.setFeerate(2_000);
  await cheat(story, revoked);
  expect((await sent(story, 1)).map(rateOf)).toEqual([10]);
  for (const rate of [50, 250]) {
    for (let i = 0; i < 6; i++) await mineExactly(network);
    await until(network, () => expect(chain.mempool().map(rateOf)).toEqual([rate]));
  }
  chain.mine(FINAL_DEPTH);
  await network.wait(1);
  expect(await tower.count('tower_channels')).toBe(1);
  chain.mine();
  await until(network, async () => expect(await tower.count('tower_channels')).toBe(0));
  expect(await tower.count('tower_kits')).toBe(0);
});

test('payments go on while the tower is away, and the queue outlasts restarts of both', async () => {
  const story = await guardedAlice();
  const { network, alice, tower } = story;
  tower.isAway = true;
  const revoked = await revokeOne(story);
  await until(network, () => expect(stateOf(alice)).toBe('failing'));
  expect(alice.node.towerStatus().problem).toContain('tower.test could not be reached');
  await alice.restart();
  tower.isAway = false;
  await uploaded(story);

  await tower.server.close();
  await cheat(story, revoked);
  expect(story.chain.mempool()).toEqual([]);
  await tower.start(network, { database: tower.database });
  expect((await sent(story, 1))[0].tx.inputs[0].outpoint.txid).toBe(txidOf(revoked));
});

test('a chain server that knows nothing of an old channel does not make the tower forget it', async () => {
  const story = await guardedAlice();
  const { network, tower } = story;
  const revoked = await revokeOne(story);
  await uploaded(story);
  await tower.server.close();
  await cheat(story, revoked);
  network.clock.advance(31 * 24 * 3_600_000);
  const lagging = localChain(new RegtestChain());
  await tower.start(network, { database: tower.database, source: lagging });
  await network.wait(5);
  await tower.start(network, { database: tower.database });
  expect(await tower.count('tower_kits')).toBe(2);
  await sent(story, 1);
});

test('a tower that lost everything is filled again, and another copy on its database does the punishing', async () => {
  const story = await guardedAlice();
  const { network, alice, bob, tower } = story;
  const revoked = await revokeOne(story);
  await uploaded(story);
  await tower.start(network);
  await new TestTower().start(network, { database: tower.database });
  await alice.pay(bob.invoice(1_000_000n));
  await uploaded(story);
  expect(await tower.count('tower_kits')).toBe(4);

  await tower.server.close();
  await cheat(story, revoked);
  network.clock.advance(REFRESH_MS);
  await sent(story, 1);
});

test('it holds nothing readable, and an honest close brings no broadcast', async () => {
  const story = await guardedAlice();
  const { network, chain, bob, channelId, tower } = story;
  const revoked = await revokeOne(story);
  await uploaded(story);
  const rows = await tower.database.query('SELECT hint, sealed FROM tower_kits');
  // The second state has an HTLC, and is no longer than the first.
  expect(rows.map(({ sealed }) => sealed.length)).toEqual([2588, 2588]);
  const { sealed } = rows.find(({ hint }) => toHex(hint) === toHex(hintOf(txidOf(revoked))));
  const [ladder] = openKit(txidOf(revoked), sealed);
  expect(ladder).toHaveLength(4);
  expect(toHex(sealed)).not.toContain(toHex(ladder[0].outputs[0].script));

  const current = await commitmentOf(bob, channelId);
  await cheat(story, current);
  expect(rows.flatMap((row) => openKit(txidOf(current), row.sealed))).toEqual([]);
  await network.mine(2);
  expect(chain.tip.transactions).toHaveLength(1);
  chain.mine(FINAL_DEPTH);
  await until(network, async () => expect(await tower.count('tower_kits')).toBe(0));
});

test('the tower cannot redirect a justice transaction, and none burns more than half', async () => {
  const story = await guardedAlice();
  const { alice, bob, channelId, chain, tower } = story;
  await bob.pay(alice.invoice(380_000_000n));
  const revoked = await commitmentOf(bob, channelId);
  await bob.pay(alice.invoice(1_000_000n));
  await uploaded(story);
  await tower.server.close();
  await cheat(story, revoked);
  const [{ sealed }] = await tower.database.query('SELECT sealed FROM tower_kits WHERE hint = $1', [
    hintOf(txidOf(revoked)),
  ]);
  const [ladder] = openKit(txidOf(revoked), sealed);
  expect(ladder.at(-1).outputs[0].amount).toBe(10_000n);
  const redirected = { ...ladder[1], outputs: [{ ...ladder[1].outputs[0], script: p2wsh(Uint8Array.of(0x51)) }] };
  expect(() => chain.submit(redirected)).toThrow(/script/i);
  for (const tx of ladder) chain.submit(tx);
  expect(chain.mempool().map(({ fee }) => fee)).toEqual([10_000n]);
});

test('a channel that was used without a tower is reported as partly covered', async () => {
  const story = await aliceAndBob();
  const { network, alice, bob, channelId } = story;
  await revokeOne(story);
  expect(stateOf(alice)).toBe('off');
  const tower = await new TestTower().start(network);
  alice.options = { tower: tower.client };
  await alice.restart();
  await alice.pay(bob.invoice(1_000_000n));
  await alice.restart();
  await uploaded(story);
  expect(alice.node.towerStatus()).toEqual({ state: 'current', partlyCovered: [channelId] });
  expect(await tower.count('tower_kits')).toBe(2);
});

test('uploads are checked and bounded, a repeat is harmless, and a channel that is never funded is dropped', async () => {
  const { network, tower } = await guardedAlice({}, { limits: { channels: 1, bytesPerChannel: 1_000 } });
  const random = seededEntropy('uploads');
  const kit = (size) => ({ hint: random(16), sealed: random(size) });
  const funding = { txid: toHex(random(32)), index: 0 };
  const first = { token: random(32), funding, script: p2wsh(random(8)), from: 0, to: 2, kits: [kit(100)] };
  const upload = (changes = {}) => tower.client.upload({ ...first, ...changes });
  expect([await upload(), await upload(), await upload({ from: 5, to: 6 })]).toEqual([2, 2, 2]);
  await expect(upload({ from: 2, to: 3, kits: [kit(900)] })).rejects.toThrow('used up its room');
  await expect(upload({ token: random(32) })).rejects.toThrow('all the channels that it can');
  await expect(upload({ from: 2, to: 1, kits: [] })).rejects.toThrow('counts upwards');
  await expect(upload({ script: random(34) })).rejects.toThrow('P2WSH');
  await expect(upload({ kits: [kit(60_000), kit(60_000)] })).rejects.toThrow('at most 81920 bytes');
  expect((await tower.server.routes.request('/v1/states', { method: 'POST', body: 'hello' })).status).toBe(400);
  expect([await upload({ to: 0, kits: [] }), await tower.count('tower_kits')]).toEqual([2, 1]);

  await settle();
  network.clock.advance(31 * 24 * 3_600_000);
  await until(network, async () => expect(await tower.count('tower_channels')).toBe(0));
});

test('a kit that spends something else opens to nothing, and a page that is no tower is never a success', async () => {
  const random = seededEntropy('kits');
  const [txid, other] = [toHex(random(32)), toHex(random(32))];
  const tx = { version: 2, inputs: [spending({ txid: other, index: 0 }, 0)], outputs: [], locktime: 0 };
  expect(openKit(txid, sealKit({ txid, ladders: [[tx], []] }, random(12)).sealed)).toEqual([]);
  for (const length of [0, 12, 20, 500]) expect(openKit(txid, random(length))).toEqual([]);

  const upload = { token: random(32), funding: { txid, index: 0 }, script: random(34), from: 0, to: 0, kits: [] };
  for (const body of ['<html>', 'null', '{"next":-1}', '{"next":"1"}']) {
    const client = towerClient('http://tower.test', () => new Response(body));
    await expect(client.upload(upload)).rejects.toMatchObject({ code: 'connectionFailed' });
  }
});
