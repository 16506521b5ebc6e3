import { truncate, writeFile } from 'node:fs/promises';
import { checkScreen } from './support/access.ts';
import { expect, expectBackup, lose, phraseOf, shopInvoice, test } from './support/device-fixtures.ts';
import { FrameGate } from './support/frame-gate.ts';

/** The hub's side of the channel that the wallet opened. */
const channelAt = (hub) => hub.node.channels().find(({ isFunder }) => !isFunder);

async function settled(device, hub) {
  await expect.poll(() => channelAt(hub).pendingHtlcs).toEqual([]);
  await expectBackup(device, 'current');
}

/** Whether the page would have the browser ask before it is closed. */
const warnsOfLeaving = ({ page }) =>
  page.evaluate(() => !dispatchEvent(new Event('beforeunload', { cancelable: true })));

/** In the page: gives a stored record an even field, which this release must not skip. */
async function damageRecord(place) {
  const done = (request) =>
    new Promise<never>((resolve) => request.addEventListener('success', () => resolve(request.result)));
  const database = await done(indexedDB.open('leyden-regtest'));
  const entries = database.transaction('entries', 'readwrite').objectStore('entries');
  const entry = await done(entries.index('byKey').get(place));
  await done(entries.put({ ...entry, value: Uint8Array.of(...entry.value, 200, 0), checksum: undefined }));
  await done(database.transaction('entries').objectStore('entries').count());
}

async function historyOf(device, count) {
  await device.goTo('Wallet');
  await expect(device.id('activity-item')).toHaveCount(count);
  return device.id('activity-item').evaluateAll((rows) => rows.map((row) => row.outerHTML.replace(/\d+:\d+/g, '')));
}

test('a deleted profile comes back from the phrase, also in mid-payment', async ({ newDevice, vss, regtest }) => {
  const { hub, chain } = regtest;
  const info = await (await fetch(`${regtest.url}/sandbox/info`)).json();
  const gate = await FrameGate.before(info.hub.ws);
  async function gatedDevice() {
    const next = await newDevice();
    const json = { ...info, hub: { ...info.hub, ws: gate.url } };
    await next.page.context().route('**/sandbox/info', (route) => route.fulfill({ json }));
    return next;
  }
  try {
    let device = await gatedDevice();
    await device.create();
    await device.topUp();
    const { channelId, funding } = channelAt(hub);
    await expect(device.id('open-by')).toContainText('Open again by');
    await expect(device.id('phrase-prompt')).toBeVisible();
    const phrase = await phraseOf(device);
    await device.page.getByRole('link', { name: 'Check my copy' }).click();
    await device.id('phrase-copy').fill('legal winner thank year wave sausage worth useful legal winner thank yellow');
    await device.id('phrase-check').click();
    await expect(device.problem).toContainText('another wallet');
    await device.id('phrase-copy').fill(phrase);
    await device.id('phrase-check').click();
    await device.page.getByRole('link', { name: 'Done' }).click();
    await expect(device.id('phrase-prompt')).toBeHidden();

    await device.pay(await shopInvoice(device, 10_000));
    await device.page.request.post('/sandbox/pay', { data: { request: await device.requestPayment(21_000) } });
    await device.expectLightning(610_996);
    const history = await historyOf(device, 4);
    const [coins, address] = [await device.onchainSats(), await device.address()];
    await settled(device, hub);
    expect(await warnsOfLeaving(device)).toBe(false);
    await lose(device);

    device = await gatedDevice();
    vss.away = true;
    await device.restore(phrase);
    await expect(device.problem).toContainText('That does not mean there is none');
    vss.away = false;
    await device.page.getByRole('button', { name: 'Restore' }).click();
    await device.expectLightning(610_996);
    await device.expectConnection('online');
    await device.expectOnchain(coins);
    await expect(device.id('phrase-prompt')).toBeHidden();
    expect(await historyOf(device, 4)).toEqual(history);
    expect(await device.address()).toBe(address);

    // Before the hub has our HTLC, and after it has paid the shop but before we have the preimage.
    let balance = 610_996;
    for (const frames of [0, 5]) {
      await device.review(await shopInvoice(device, 10_000, `Cut at ${frames}`));
      await expect(device.id('send-confirm')).toBeVisible();
      gate.holdAfter(frames);
      await device.id('send-confirm').click();
      await expect.poll(() => gate.heldFrames).toBeGreaterThan(0);
      await expect.poll(() => warnsOfLeaving(device)).toBe(true);
      await lose(device);
      gate.release();

      device = await gatedDevice();
      await device.restore(phrase);
      const payment = device.id('activity-item').filter({ hasText: `Cut at ${frames}` });
      await expect(payment).toHaveAttribute('data-status', 'succeeded');
      balance -= 10_004;
      await device.expectLightning(balance);
      await settled(device, hub);
    }
    await device.pay(await shopInvoice(device, 10_000));
    await device.expectLightning(580_984);
    await settled(device, hub);
    expect(channelAt(hub)).toMatchObject({ channelId, state: 'open' });
    expect(chain.spender(funding)).toBeUndefined();
  } finally {
    await gate.close();
  }
});

for (const fault of ['rollBack', 'wipe'] as const) {
  const story = fault === 'wipe' ? 'has lost everything' : 'serves an old state';
  test(`a server that ${story} costs the channel, but not its money`, async ({ newDevice, vss, regtest }) => {
    const { hub, chain } = regtest;
    const first = await newDevice();
    await first.create();
    await first.topUp();
    const { funding } = channelAt(hub);
    const coins = await first.onchainSats();
    const phrase = await phraseOf(first);
    await settled(first, hub);
    await vss.snapshot();
    await first.pay(await shopInvoice(first, 100_000));
    await first.expectLightning(499_977);
    await settled(first, hub);
    await lose(first);
    await vss[fault]();

    const second = await newDevice();
    await second.restore(phrase);
    if (fault === 'wipe') {
      await expect(second.page.getByText('The server has no backup for this phrase')).toBeVisible();
      await checkScreen(second.page, 'no backup');
      await second.id('restore-phrase-alone').click();
    }
    await expect.poll(() => chain.spender(funding)).toBeDefined();
    // The last state, in which the hub has been paid. The revoked one gives it 400,000.
    const { tx, fee } = chain.spender(funding);
    const share = 1_000_000 - 500_022 - Number(fee) - 660;
    expect(tx.outputs.map(({ amount }) => Number(amount))).toEqual([330, 330, share, 500_022]);

    await expect(async () => {
      chain.mine();
      await expect.poll(() => second.onchainSats(), { timeout: 1000 }).toBeGreaterThan(coins + share - 1000);
    }).toPass();
    await second.expectLightning(0);
    expect(hub.closedChannels().filter(({ peerCheated }) => peerCheated)).toEqual([]);
  });
}

test('a wallet that will not start saves a file, whose state is broadcast only at a warned risk', async ({
  newDevice,
  vss,
  regtest: { hub, chain },
}) => {
  const first = await newDevice();
  await first.create();
  await first.topUp();
  const { funding } = channelAt(hub);
  const phrase = await phraseOf(first);
  await settled(first, hub);

  await first.page.goto('/icon.svg');
  await first.page.evaluate(damageRecord, ['app/sandbox', 'info']);
  await first.page.goto('/');
  await expect(first.title).toHaveText('Leyden could not open');
  const downloading = first.page.waitForEvent('download');
  await first.id('backup-export').click();
  const file = test.info().outputPath('wallet.backup');
  await (await downloading).saveAs(file);
  await lose(first);
  await vss.wipe();
  await hub.stop();

  const second = await newDevice();
  await second.page.goto('/#/restore');
  await second.id('restore-use-file').click();
  // It is all holes, and takes no room on the disk.
  const huge = test.info().outputPath('huge.backup');
  await writeFile(huge, '');
  await truncate(huge, 500_000_001);
  await second.page.getByLabel('Backup file').setInputFiles(huge);
  await second.page.getByLabel('Recovery phrase').fill(phrase);
  await second.page.getByRole('button', { name: 'Restore' }).click();
  await expect(second.problem).toContainText('too large to be a backup');
  await second.page.getByLabel('Backup file').setInputFiles(file);
  for (const typed of ['legal winner thank year wave sausage worth useful legal winner thank yellow', phrase]) {
    await second.page.getByLabel('Recovery phrase').fill(typed);
    await second.page.getByRole('button', { name: 'Restore' }).click();
    if (typed === phrase) break;
    await expect(second.problem).toContainText('another recovery phrase');
    await checkScreen(second.page, 'restore from a file');
  }
  await second.expectLightning(600_000);

  await second.goTo('Channels');
  await second.id('channel').click();
  await second.id('channel-force-close').click();
  await second.id('channel-risk-close-confirm').click();
  await expect(second.problem).toContainText('Tick the box');
  await checkScreen(second.page, 'risky close');
  expect(chain.spender(funding)).toBeUndefined();
  await second.page.getByLabel('I accept that I may lose all of it').check();
  await second.id('channel-risk-close-confirm').click();
  await expect.poll(() => chain.spender(funding)).toBeDefined();
});
