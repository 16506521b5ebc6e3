import { createECDH } from 'node:crypto';
import { mkdirSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { cp, readFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { expect, onTestFinished, test } from 'vitest';
import { addressToScript } from '../../src/bitcoin/address.ts';
import { NETWORKS } from '../../src/bitcoin/networks.ts';
import { sha256 } from '../../src/crypto/index.ts';
import { toHex } from '../../src/values/bytes.ts';
import { exportBackupFile } from '../../src/wallet/backup/file.ts';
import { settle } from '../../test/memory-sockets.ts';
import { ENDPOINT, withServices } from './services.ts';
import { FIXTURES } from './unpack.ts';
import { BOBS_HOST, PREIMAGE, worldIn } from './world.ts';

const name = process.env.LEYDEN_RECORD;

/** The databases are mostly empty pages, so they are kept compressed. An existing fixture is never overwritten. */
async function keep(folder: string, fixture: string) {
  mkdirSync(fixture);
  for (const file of readdirSync(folder)) {
    if (file === 'api_keys') await cp(join(folder, file), join(fixture, file), { recursive: true });
    else if (!/-shm$|lock/.test(file))
      writeFileSync(join(fixture, `${file}.gz`), gzipSync(await readFile(join(folder, file))));
  }
}

test('a wallet and its peer reach the state that fixtures hold', async () => {
  const folder = mkdtempSync(join(tmpdir(), 'leyden-stored-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const world = await worldIn(folder);
  const { network, bob, owner, store, server, openKeys } = world;
  const { wallet, liquidity, push, appOf } = await withServices(world);
  async function openChannel(amount) {
    network.chain.faucet(addressToScript(wallet.receiveAddress(), NETWORKS.regtest), 500_000n);
    await network.mine();
    const channelId = await wallet.openChannel({ nodeId: bob.id, url: bob.url, amount, feerate: 500 });
    await settle();
    await network.mine(6);
    return channelId;
  }
  const closing = await openChannel(100_000n);
  // Or Bob answers with his own commitment, which pays the wallet without a delay.
  await bob.stop();
  await wallet.forceCloseChannel(closing);
  await settle();
  await network.mine();
  await bob.start();
  await openChannel(400_000n);
  const connection = await wallet.apps.connect({
    name: 'Game',
    relay: 'wss://relay.example',
    methods: ['pay_invoice', 'make_invoice', 'lookup_invoice'],
    budget: { amount: 80_000_000n, renewal: 'never' },
  });
  const app = await appOf(connection);
  const paid = await app.call('pay_invoice', { invoice: bob.invoice(50_000_000n) });
  expect(paid).toMatchObject({ fees_paid: 0 });
  const asked = app.request('make_invoice', { amount: 20_000_000, description: 'Tea' });
  const [{ invoice: tea }] = await app.send(asked);
  await bob.pay(tea);
  const held = { amount: 10_000_000n, description: 'Held', paymentHash: toHex(sha256(PREIMAGE)) };
  expect(await app.call('pay_invoice', { invoice: bob.node.createHoldInvoice(held).invoice })).toBeUndefined();
  expect(wallet.closingFunds()).toMatchObject([{ waitsFor: 'delay' }]);

  await bob.fund(2_000_000n, 2_000_000n);
  // Bob promises no more than others can send him.
  await (await network.node('dave')).openChannel(bob);
  await liquidity.actions.chooseProvider({ nodeId: bob.id, url: BOBS_HOST });
  const keys = { p256dh: createECDH('prime256v1').generateKeys('base64url'), auth: 'A'.repeat(22) };
  await push.actions.turnOnPush({ endpoint: ENDPOINT, keys });
  const request = await wallet.requestPayment({ amount: 200_000_000n });
  expect(request).toMatchObject({ newChannel: { fee: 1_000_000n } });
  const services = {
    connection,
    asked,
    tea,
    pushKey: await push.actions.pushKey(),
    order: (await wallet.provider.orderChannel(200_000n)).orderId,
    firstPayment: request.invoice,
  };
  await Promise.all([wallet.stop(), bob.stop()]);

  const budget = { amount: 5_000_000n, renewal: 'daily' };
  await (await openKeys()).create({ name: 'till', permissions: ['Bolt11Send'], budget });
  writeFileSync(join(folder, 'backup-file'), await exportBackupFile({ ...owner, store }));
  const items = [...server.items.values()].map((item) => ({ ...item, value: toHex(item.value) }));
  const outside = { now: network.clock.now(), globalVersion: server.globalVersion, items, services };
  writeFileSync(join(folder, 'world.json'), JSON.stringify(outside));
  // This folds each log into its database, which is then a fraction of the size.
  await Promise.all([store.close(), bob.store.close()]);
  if (name) await keep(folder, join(FIXTURES, name));
});
