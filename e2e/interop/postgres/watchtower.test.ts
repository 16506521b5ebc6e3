import { afterAll, expect, onTestFinished, test, vi } from 'vitest';
import { towerClient } from '../../../src/adapters/watchtower/tower-client.ts';
import { p2wsh } from '../../../src/bitcoin/script.ts';
import { txidOf } from '../../../src/bitcoin/transaction.ts';
import { startElectrumServer } from '../../../src/sandbox/electrum/server.ts';
import { startAppServer } from '../../../src/server/serve.ts';
import { toHex } from '../../../src/values/bytes.ts';
import { commitmentOf } from '../../../test/closing-stories.ts';
import { aliceAndBob } from '../../../test/node-network.ts';
import { seededEntropy } from '../../../test/seeded-entropy.ts';
import { query, startPostgres } from '../harness/postgres.ts';

const postgres = await startPostgres();
afterAll(() => postgres.close());

const PATIENTLY = { timeout: 30_000 };

test('copies of leyden serve on one PostgreSQL take each upload once, and any of them punishes a breach', async () => {
  const { network, chain, alice, bob, channelId } = await aliceAndBob();
  const database = await postgres.newDatabase();
  const electrum = await startElectrumServer(chain);
  onTestFinished(() => electrum.close());
  const serve = () => startAppServer({ network: 'regtest', electrum: [electrum.tcp], port: 0, database });
  const copies = await Promise.all([serve(), serve()]);
  const towers = copies.map(({ url }) => towerClient(`${url}/tower`));

  const random = seededEntropy('racing');
  const channel = { token: random(32), funding: { txid: toHex(random(32)), index: 0 }, script: p2wsh(random(8)) };
  for (let from = 0; from < 5; from++) {
    const racing = [...towers, ...towers].map((tower) =>
      tower.upload({ ...channel, from, to: from + 1, kits: [{ hint: random(16), sealed: random(100) }] }),
    );
    expect(await Promise.all(racing)).toEqual(Array(4).fill(from + 1));
  }
  expect(await query(database, 'SELECT hint FROM tower_kits')).toHaveLength(5);

  alice.options = { tower: towers[0] };
  await alice.restart();
  const revoked = await commitmentOf(bob, channelId);
  await bob.pay(alice.invoice(300_000_000n));
  await network.wait(1);
  await vi.waitFor(() => expect(alice.node.towerStatus().state).toBe('current'), PATIENTLY);
  const change = alice.onchainBalance;
  await Promise.all([alice.stop(), bob.stop(), ...copies.map((copy) => copy.close())]);

  const third = await serve();
  onTestFinished(() => third.close());
  chain.mineExactly([revoked]);
  await vi.waitFor(() => expect(chain.mempool()).toHaveLength(1), PATIENTLY);
  const [{ tx, fee }] = chain.mempool();
  expect(tx.inputs[0].outpoint.txid).toBe(txidOf(revoked));
  chain.mine();
  await alice.start();
  expect(alice.onchainBalance).toBe(change + 400_000n - fee);
});
