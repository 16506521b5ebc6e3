// Makes a wallet, opens a channel and pays an invoice, all with a sandbox's play money.
//
//   npx leyden sandbox
//   node pay-the-shop.js [the sandbox's URL]
import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { sat, toSat } from 'leyden-wallet';
import { newPhrase, openNodeWallet } from 'leyden-wallet/node';

/** @type {(route: string, body?: object) => Promise<any>} */
async function sandbox(route, body) {
  const url = new URL(`/sandbox/${route}`, process.argv[2] ?? 'http://localhost:1746');
  const response = await fetch(url, body && { method: 'POST', body: JSON.stringify(body) });
  if (!response.ok) throw new Error(await response.text());
  return response.json();
}

/** Mines blocks until `isDone`. On a real network, check in `wallet.onChange` instead. @param {() => boolean} isDone */
async function mineUntil(isDone) {
  while (!isDone()) {
    await sandbox('mine', { blocks: 1 });
    await sleep(500);
  }
}

const { electrum, hub } = await sandbox('info');
// A real program keeps both the phrase and the folder: it needs them at every start.
const dataDir = await mkdtemp(join(tmpdir(), 'leyden-example-'));
const wallet = await openNodeWallet({ phrase: newPhrase(), network: 'regtest', electrum: electrum.tcp, dataDir });

try {
  await sandbox('faucet', { address: wallet.receiveAddress(), sats: 500_000 });
  await mineUntil(() => wallet.balances().onchainConfirmed > 0n);

  await wallet.openChannel({ nodeId: hub.nodeId, url: hub.tcp, amount: sat(200_000) });
  await mineUntil(() => wallet.balances().sendable > 0n);

  const { invoice } = await sandbox('invoice', { amountMsat: '21000', description: 'Tea' });
  const review = await wallet.review(invoice);
  if (review.kind !== 'lightning') throw new Error(`Expected an invoice, and got ${review.kind}.`);
  console.log(`Paying ${toSat(review.amount)} sat for ${review.description}`);

  let payment = await wallet.send(review.id);
  while (payment.status === 'pending') {
    await sleep(100);
    payment = (await wallet.activityItem(payment.id)) ?? payment;
  }
  console.log(`The payment ${payment.status}`);
} finally {
  await wallet.stop();
  await rm(dataDir, { recursive: true });
}
