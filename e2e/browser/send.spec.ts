import { truncate, writeFile } from 'node:fs/promises';
import encodeQR from 'qr';
import { checkScreen } from './support/access.ts';
import { expect, test } from './support/in-process-fixtures.ts';

const squaresOf = (text: string) => encodeQR(text.toUpperCase(), 'raw', { ecc: 'low', border: 4 });
const imageOf = (text: string) => ({
  name: 'code.gif',
  mimeType: 'image/gif',
  buffer: Buffer.from(encodeQR(text, 'gif', { scale: 5 })),
});

/** Runs in the page. The camera is refused once, and then films these squares. */
function fakeCamera(squares: boolean[][]) {
  const canvas = Object.assign(document.createElement('canvas'), { width: 640, height: 480 });
  const paper = canvas.getContext('2d');
  const stream = canvas.captureStream();
  Object.assign(window, { camera: stream, isAimed: false });
  const drawing = setInterval(() => {
    if (!stream.active) clearInterval(drawing);
    paper.fillStyle = '#ddd';
    paper.fillRect(0, 0, 640, 480);
    paper.fillStyle = '#222';
    if (!Reflect.get(window, 'isAimed')) return;
    for (const [y, row] of squares.entries()) {
      for (const [x, dark] of row.entries()) if (dark) paper.fillRect(140 + 5 * x, 60 + 5 * y, 5, 5);
    }
  }, 200);
  let asked = 0;
  navigator.mediaDevices.getUserMedia = async () => {
    if (asked++ === 0) throw new DOMException('Denied', 'NotAllowedError');
    return stream;
  };
}

/** Runs in the page. Chromium on Linux has no detector of its own, so this one stands in, and finds `text` anywhere. */
function fakeDetector({ formats, text }: { formats: string[]; text: string }) {
  class BarcodeDetector {
    static getSupportedFormats = async () => formats;
    detect = async () => [{ rawValue: text }];
  }
  Object.assign(window, { BarcodeDetector });
}

test('pays by camera, image, clipboard and contact, in local currency, and then sends all', async ({
  page,
  context,
  wallet,
  regtest,
}) => {
  const main = page.getByRole('main');
  const look = (name: string) => checkScreen(page, name);
  async function shopInvoice(wanted = {}): Promise<string> {
    const reply = await fetch(`${regtest.url}/sandbox/invoice`, { method: 'POST', body: JSON.stringify(wanted) });
    return (await reply.json()).invoice;
  }
  async function confirm() {
    await wallet.id('send-confirm').click();
    await wallet.expectPayment('succeeded');
  }
  await wallet.create();
  await wallet.topUp();

  await test.step('scans, and turns the camera off', async () => {
    await page.evaluate(fakeCamera, squaresOf(await shopInvoice({ amountMsat: 2_100_000, description: 'Espresso' })));
    await wallet.goTo('Send');
    await wallet.id('send-scan').click();
    await expect(wallet.problem).toContainText('may not use the camera');
    await wallet.id('send-scan').click();
    await wallet.id('send-scan').click();
    await expect(wallet.id('scanner')).toBeVisible();
    await look('scanner');
    await page.evaluate('isAimed = true');
    await expect(main).toContainText(/2,100\ssat.*Espresso/);
    await expect.poll(() => page.evaluate('camera.active')).toBe(false);
    await confirm();
    await expect(wallet.id('send-receipt').getByTitle(/^[0-9a-f]{64}$/)).toBeVisible();
    await look('receipt');
  });

  await test.step('prefers the browser’s own detector, if that reads QR codes', async () => {
    const text = await shopInvoice({ amountMsat: 1_000_000, description: 'Read by the browser' });
    const image = imageOf(await shopInvoice({ amountMsat: 1_000_000, description: 'Read by the library' }));
    for (const [format, reader] of Object.entries({ qr_code: 'browser', ean_13: 'library' })) {
      await page.evaluate(fakeDetector, { formats: [format], text });
      await wallet.goTo('Send');
      await wallet.id('send-image').setInputFiles(image);
      await expect(main).toContainText(`Read by the ${reader}`);
    }
  });

  await test.step('turns on a price source', async () => {
    await expect(wallet.id('local-amount')).toHaveCount(0);
    await wallet.goTo('Settings');
    await page.getByRole('link', { name: 'Local currency' }).click();
    await page.getByLabel('Currency', { exact: true }).selectOption('EUR');
    await wallet.id('currency-on').click();
    await expect(wallet.id('rate')).toContainText('€80,000.00');
    await look('currency');
  });

  await test.step('reads an image, takes euros from the keypad, and saves a contact', async () => {
    await wallet.goTo('Send');
    // A sound picture, which would be read if it were not padded to a byte over 30 MiB.
    const padded = test.info().outputPath('padded.gif');
    await writeFile(padded, imageOf('padded').buffer);
    await truncate(padded, 30 * 2 ** 20 + 1);
    await wallet.id('send-image').setInputFiles(padded);
    await expect(wallet.problem).toContainText('cannot be read as an image');
    await wallet.goTo('Wallet');
    await expect(wallet.id('send-image')).toHaveCount(0);
    await wallet.goTo('Send');
    await wallet.id('send-image').setInputFiles({ ...imageOf(''), buffer: Buffer.from('no image') });
    await expect(wallet.problem).toContainText('cannot be read as an image');
    await wallet.id('send-image').setInputFiles(imageOf(`tips@${new URL(regtest.url).host}`));
    await page.getByRole('button', { name: 'switch to BTC' }).click();
    await page.getByRole('button', { name: 'switch to EUR' }).click();
    for (const name of ['4', 'Decimal point', '9', 'Delete the last digit', '2']) {
      await wallet.id('keypad').getByRole('button', { name, exact: true }).click();
    }
    await expect(main).toContainText(/That is 5,250\ssat/);
    await look('keypad');
    await wallet.id('send-review').click();
    await expect(wallet.id('local-amount')).toContainText('€4.20');
    await look('review');
    await confirm();
    await page.getByRole('button', { name: 'Save as a contact' }).click();
    await wallet.id('contact-name').fill('Corner café');
    await look('new contact');
    await wallet.id('contact-save').click();
    await expect(wallet.id('contact')).toContainText('Corner café');
    await look('contacts');
  });

  await test.step('keeps both over a reload, and fixes no amount at a stale rate', async () => {
    await wallet.goTo('Wallet');
    await wallet.reload();
    await expect(wallet.id('local-amount')).toHaveAttribute('data-stale', 'false');
    await wallet.goTo('Send');
    await expect(wallet.id('contact')).toBeVisible();
    await look('send');
    await wallet.id('contact').click();
    await page.getByRole('button', { name: 'switch to BTC' }).click();
    await page.getByRole('button', { name: 'switch to EUR' }).click();
    await page.evaluate('realNow = Date.now; Date.now = () => realNow() + 3_600_000');
    await wallet.id('send-amount').fill('1');
    await wallet.id('send-review').click();
    await expect(wallet.problem).toContainText('rate is out of date');
    await page.getByRole('button', { name: 'switch to sat' }).click();
    await wallet.id('send-review').click();
    await expect(main).toContainText(/old rate.*Corner café/);
    await page.evaluate('Date.now = realNow');
  });

  await test.step('keeps a slow payment pending, pays it once, and says what to do when it fails', async () => {
    const paymentHash = '42'.repeat(32);
    const { invoice } = regtest.hub.node.createHoldInvoice({ paymentHash, amount: 5_000_000n, description: '' });
    await page.evaluate('Date.now = () => realNow() + 20_000');
    await wallet.send(invoice);
    await expect(main).toContainText('taking longer than usual');
    await page.evaluate('Date.now = realNow');
    await wallet.expectPayment('pending');
    await wallet.review(invoice);
    await expect(wallet.problem).toContainText('already');
    await page.goBack();
    const progress = page.url();

    await wallet.goTo('Channels');
    await wallet.id('channel').click();
    await expect(wallet.id('pending-htlc')).toContainText(/5,000\ssat.*block/);
    await look('payment in flight');
    await wallet.goTo('Settings');
    await page.getByRole('link', { name: 'Delete this wallet' }).click();
    await expect(wallet.problem).toContainText('cannot be deleted until it ends');
    await expect(wallet.id('delete-confirm')).toBeHidden();

    await page.goto(progress);
    await expect(() => regtest.hub.node.failHeldPayment(paymentHash)).toPass();
    await expect(main).toContainText('safe to try again');
    await look('failure');
    await wallet.id('send-again').click();
    await expect(wallet.id('send-input')).toHaveValue(invoice);
  });

  await test.step('warns before paying a pending payment again', async () => {
    const address = 'bcrt1p0xlxvlhemja6c4dqv22uapctqupfhlxm9h8z3k2e72q4k9hcz7vqc8gma6';
    await wallet.send(address, 10_000);
    await wallet.expectPayment('pending');
    await wallet.review(address, 10_000);
    await expect(main).toContainText('pays them a second time');
    await expect(wallet.id('onchain-options')).toBeVisible();
    await look('second payment');
  });

  await test.step('pastes an invoice, and sends all', async () => {
    await context.grantPermissions(['clipboard-read', 'clipboard-write']);
    await page.evaluate((invoice) => navigator.clipboard.writeText(invoice), await shopInvoice());
    await wallet.goTo('Send');
    await wallet.id('send-paste').click();
    await wallet.id('send-all').click();
    await confirm();
    await wallet.review(await shopInvoice());
    await expect(main).toContainText(/You have \d\ssat to send/);
  });
});
