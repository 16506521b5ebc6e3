import { checkScreen } from './support/access.ts';
import { expect, expectBackup, phraseOf, shopInvoice, test } from './support/device-fixtures.ts';

const MOVED = 'The wallet moved to another device';

test('of two devices only one is ever active, and the channel stays open', async ({ newDevice, vss, regtest }) => {
  const { hub, chain } = regtest;
  const channelsAtHub = () => hub.node.channels().filter(({ isFunder }) => !isFunder);
  async function pay(device, balance) {
    await device.goTo('Wallet');
    await device.expectConnection('online');
    await device.pay(await shopInvoice(device, 10_000));
    await device.expectLightning(balance);
    await expect.poll(channelsAtHub).toMatchObject([{ state: 'open', pendingHtlcs: [] }]);
  }
  const [phone, laptop] = [await newDevice(), await newDevice()];
  await phone.create();
  await phone.topUp();
  const [{ funding }] = channelsAtHub();
  const phrase = await phraseOf(phone);
  await pay(phone, 589_996);

  await laptop.restore(phrase);
  await expect(phone.title).toHaveText(MOVED);
  await checkScreen(phone.page, 'replaced');
  await pay(laptop, 579_992);
  await phone.page.reload();
  await expect(phone.title).toHaveText(MOVED);

  await phone.id('take-over-device').click();
  await expect(laptop.title).toHaveText(MOVED);
  await phone.expectLightning(579_992);
  await pay(phone, 569_988);

  // Without the server neither can know who is the writer, so Lightning waits until the user decides.
  vss.away = true;
  await laptop.id('take-over-device').click();
  await expect(laptop.problem).toContainText('backup server');
  await phone.page.reload();
  await expect(phone.id('backup-paused')).toContainText('Lightning payments are paused');
  await checkScreen(phone.page, 'paused');
  await phone.review(await shopInvoice(phone, 10_000));
  await expect(phone.problem).toContainText('paused');
  await expectBackup(phone, 'unreachable');
  await phone.id('backup-off').click();
  await phone.id('backup-off-confirm').click();
  await expect(phone.id('backup-status')).toHaveAttribute('data-state', 'off');
  await phone.goTo('Wallet');
  await expect(phone.id('backup-paused')).toBeHidden();
  await pay(phone, 559_984);

  // Once the server is back it learns that its copy is old, and the other device is warned.
  vss.away = false;
  const marked = phone.page.context().waitForEvent('response', (reply) => reply.url().endsWith('putObjects'));
  await phone.page.reload();
  await marked;
  await laptop.id('take-over-device').click();
  await expect(laptop.page.getByText('This backup is out of date')).toBeVisible();
  await checkScreen(laptop.page, 'stale backup');
  await laptop.page.getByRole('button', { name: 'Cancel' }).click();

  await expectBackup(phone, 'off');
  await phone.id('backup-on').click();
  await expect(phone.id('backup-status')).toHaveAttribute('data-state', 'current');

  // A copy that cannot be read is replaced only at the user's word, and the other device then starts from the new one.
  await vss.damage();
  await phone.page.reload();
  await expect(phone.id('backup-status')).toHaveAttribute('data-state', 'conflict');
  await expect(phone.page.getByText('The backup on the server cannot be read')).toBeVisible();
  await phone.id('backup-overwrite').click();
  await checkScreen(phone.page, 'conflict');
  await phone.id('backup-overwrite-confirm').click();
  await expect(phone.id('backup-status')).toHaveAttribute('data-state', 'current');
  await laptop.id('take-over-device').click();
  await expect(phone.title).toHaveText(MOVED);
  await pay(laptop, 549_980);
  expect([chain.spender(funding), hub.closedChannels()]).toEqual([undefined, []]);
});
