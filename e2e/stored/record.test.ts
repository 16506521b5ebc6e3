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
import { FIXTURES } from './unpack.ts';
import { PREIMAGE, worldIn } from './world.ts';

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
  const { network, bob, owner, store, server, open, pay, openKeys } = await worldIn(folder);
  const wallet = await open();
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
  expect(await pay(wallet, bob.invoice(50_000_000n))).toBe('succeeded');
  await bob.pay((await wallet.requestPayment({ amount: 20_000_000n, description: 'Tea' })).invoice);
  const held = { amount: 10_000_000n, description: 'Held', paymentHash: toHex(sha256(PREIMAGE)) };
  expect(await pay(wallet, bob.node.createHoldInvoice(held).invoice)).toBe('pending');
  expect(wallet.closingFunds()).toMatchObject([{ waitsFor: 'delay' }]);
  await Promise.all([wallet.stop(), bob.stop()]);

  const budget = { amount: 5_000_000n, renewal: 'daily' };
  await (await openKeys()).create({ name: 'till', permissions: ['Bolt11Send'], budget });
  writeFileSync(join(folder, 'backup-file'), await exportBackupFile({ ...owner, store }));
  const items = [...server.items.values()].map((item) => ({ ...item, value: toHex(item.value) }));
  const world = { now: network.clock.now(), globalVersion: server.globalVersion, items };
  writeFileSync(join(folder, 'world.json'), JSON.stringify(world));
  if (name) await keep(folder, join(FIXTURES, name));
});
