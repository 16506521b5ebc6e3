import { test as base, expect } from './support/fixtures.ts';
import { FrameGate } from './support/frame-gate.ts';

/** Tells the wallet that the hub is at the gate. */
const test = base.extend<{ gate: FrameGate }>({
  gate: async ({ context, sandbox }, use) => {
    const info = await sandbox.info();
    const gate = await FrameGate.before(info.hub.ws);
    await context.route('**/sandbox/info', (route) =>
      route.fulfill({ json: { ...info, hub: { ...info.hub, ws: gate.url } } }),
    );
    await use(gate);
    await gate.close();
  },
});

// Playwright cannot answer for a request that has passed through a service worker.
test.use({ serviceWorkers: 'block' });

/** Each message is a frame: our HTLC and signature, the hub's revocation and signature, our revocation, the preimage. */
const FRAMES_BEFORE = { htlc: 0, hubRevocation: 2, ourRevocation: 4, preimage: 5 };

test('a payment that a reload cuts in the middle is paid exactly once', async ({ page, wallet, sandbox, gate }) => {
  await wallet.create();
  await wallet.topUp();

  let balance = 600_000;
  for (const frames of Object.values(FRAMES_BEFORE)) {
    await wallet.review(await sandbox.invoice(10_000));
    await expect(wallet.id('send-confirm')).toBeVisible();
    gate.holdAfter(frames);
    await wallet.id('send-confirm').click();
    await wallet.expectPayment('pending');
    await expect.poll(() => gate.heldFrames).toBeGreaterThan(0);

    await page.reload();
    balance -= 10_004;
    await expect(page).toHaveURL('/');
    await wallet.expectPayment('pending');
    await wallet.expectLightning(balance);

    gate.release();
    await wallet.expectPayment('succeeded');
    await wallet.expectLightning(balance);
    await expectNothingInFlight(wallet);
  }
  expect(balance).toBe(559_984);
  await wallet.goTo('Wallet');
  await expect(wallet.id('activity-item').filter({ hasText: 'Coffee' })).toHaveText(
    Array(4).fill(/−10,000\ssat.*Sent/),
  );
});

test('a payment that is arriving during a reload still arrives', async ({ page, wallet, sandbox, gate }) => {
  await wallet.create();
  await wallet.topUp();
  const invoice = await wallet.requestPayment(21_000);
  gate.holdAfter(2);
  const paying = sandbox.pay(invoice);
  await expect.poll(() => gate.heldFrames).toBeGreaterThan(0);

  await page.reload();
  await wallet.expectLightning(600_000);
  gate.release();
  expect(await paying).toBe('succeeded');
  await wallet.expectLightning(621_000);
});

test('a top-up that is interrupted carries on, and ends with one channel', async ({ page, wallet, gate }) => {
  await wallet.create();
  gate.holdAfter(0);
  await wallet.id('sandbox-top-up').click();
  // A held frame alone does not show that the faucet's coins have been mined.
  await wallet.expectOnchain(1_250_000);
  await expect.poll(() => gate.heldFrames).toBeGreaterThan(0);

  // Once before the hub has answered, and once between signing the channel and mining it.
  let mayMine = false;
  await page.context().route('**/sandbox/mine', (route) => (mayMine ? route.continue() : undefined));
  await page.reload();
  gate.release();
  await expect(wallet.id('balance-opening')).toHaveAttribute('data-sats', '600000');
  await expect(wallet.id('top-up')).toContainText('Mining blocks');
  await wallet.expectLightning(0);
  mayMine = true;
  await page.reload();

  await expect(wallet.id('top-up')).toHaveAttribute('data-progress', 'done');
  await wallet.expectLightning(600_000);
  await expect(wallet.id('activity-item')).toHaveText([/Channel opened/, /Received.*\+1,250,000/]);

  await wallet.id('sandbox-top-up').dblclick();
  await wallet.expectLightning(1_200_000);
  await wallet.goTo('Channels');
  await expect(wallet.id('channel')).toHaveCount(2);
});

async function expectNothingInFlight(wallet) {
  await wallet.goTo('Channels');
  await wallet.id('channel').click();
  await expect(wallet.page.getByText('Held in reserve')).toBeVisible();
  await expect(wallet.page.getByText('Payments in flight')).toBeHidden();
}
