import { checkScreen } from './support/access.ts';
import { expect, test } from './support/fixtures.ts';
import { WalletPage } from './support/wallet-page.ts';

test('what cannot be paid gets a sentence that names the cause, and costs nothing', async ({ wallet, sandbox }) => {
  await wallet.create();
  await wallet.topUp();
  const invoice = await sandbox.invoice(10_000);
  await wallet.pay(invoice);

  const refusals: [string, RegExp][] = [
    ['', /Paste an invoice or an address/],
    ['hello', /invoice.*address/],
    [invoice.slice(0, 120), /This invoice.*cut short/],
    [invoice, /already/],
    [await sandbox.invoice(900_000), /sat/],
    ['bcrt1qw508d6qejxtdg4y5r3zarvary0c5xw7kygt081', /This address.*checksum/],
    ['bc1qw508d6qejxtdg4y5r3zarvary0c5xw7kv8f3t4', /another network, mainnet/],
  ];
  for (const [text, sentence] of refusals) {
    await wallet.review(text);
    await expect(wallet.problem).toHaveText(sentence);
    await expect(wallet.id('send-input')).toHaveValue(text);
  }

  await wallet.review(await sandbox.invoice(), '1.5');
  await expect(wallet.problem).toContainText('not a whole number of sats');
  await wallet.submitChannel(100_000, { nodeId: 'the hub', url: (await sandbox.info()).hub.ws });
  await expect(wallet.problem).toContainText('A node id is 66 hexadecimal characters');

  await wallet.goTo('Wallet');
  await wallet.reload();
  await wallet.expectLightning(589_996);
});

test('a payment to a wallet that is closed fails, and the money stays', async ({ browser, wallet }) => {
  const elsewhere = await browser.newContext();
  const recipient = new WalletPage(await elsewhere.newPage());
  await recipient.create();
  await recipient.topUp();
  const invoice = await recipient.requestPayment(5000);
  await elsewhere.close();

  await wallet.create();
  await wallet.topUp();
  await wallet.send(invoice);
  await wallet.expectPayment('failed');
  await wallet.expectLightning(600_000);
});

test('a wallet that cannot save says so, and pays once it can', async ({ page, wallet, sandbox }) => {
  await wallet.create();
  await wallet.topUp();
  await wallet.review(await sandbox.invoice(10_000));
  const [worker] = page.workers();
  await worker.evaluate(() => {
    const { transaction } = IDBDatabase.prototype;
    Object.assign(globalThis, { isDiskFull: true });
    IDBDatabase.prototype.transaction = function (names, mode, options) {
      if (mode === 'readwrite' && globalThis.isDiskFull) throw new DOMException('Disk full', 'QuotaExceededError');
      return transaction.call(this, names, mode, options);
    };
  });
  await wallet.id('send-confirm').click();
  await expect(wallet.problem).toContainText('the wallet cannot save');
  await checkScreen(page, 'cannot save');

  await worker.evaluate(() => Object.assign(globalThis, { isDiskFull: false }).isDiskFull);
  await wallet.expectPayment('succeeded');
  await expect(wallet.problem).toBeHidden();
  await wallet.expectLightning(589_996);
});

test('an invoice that runs out is taken off the screen', async ({ page, wallet }) => {
  await page.clock.install();
  await wallet.create();
  await wallet.topUp();
  await wallet.requestPayment(1000);
  await page.clock.fastForward('01:01:00');
  await expect(page.getByText('This invoice has expired unpaid.')).toBeVisible();
  await expect(wallet.id('receive-request')).toHaveCount(0);
  await checkScreen(page, 'expired invoice');
});
