import { checkScreen } from './support/access.ts';
import { expect, test } from './support/fixtures.ts';

const PASSWORD = 'amber jar of sparks';

test('a wallet is locked by password and by passkey, is paid while locked, and is hard to delete', async ({
  page,
  context,
  wallet,
  sandbox,
}) => {
  test.slow();
  const devtools = await context.newCDPSession(page);
  await devtools.send('WebAuthn.enable');
  const addAuthenticator = (hasPrf: boolean) =>
    devtools.send('WebAuthn.addVirtualAuthenticator', {
      options: {
        protocol: 'ctap2',
        ctap2Version: 'ctap2_1',
        transport: 'internal',
        hasResidentKey: true,
        hasUserVerification: true,
        isUserVerified: true,
        hasPrf,
      },
    });
  const openSetting = async (name: RegExp) => {
    await wallet.goTo('Settings');
    await page.getByRole('link', { name }).click();
  };
  const words = wallet.id('recovery-phrase').getByRole('listitem');
  const showWords = page.getByRole('button', { name: 'Show the words' });
  const expectLock = (kind: string) =>
    expect(wallet.id('lock-status')).toHaveAttribute('data-kind', kind, { timeout: 60_000 });

  await wallet.create();
  await wallet.topUp();

  // No lock before the phrase is safely on paper.
  await openSetting(/^Lock/);
  await expectLock('none');
  await checkScreen(page, 'no lock');
  await page.getByRole('link', { name: 'Write it down' }).click();
  await showWords.click();
  await expect(words).toHaveCount(12);
  const phrase = (await words.allTextContents()).join(' ');
  await page.getByRole('link', { name: 'Check my copy' }).click();
  await wallet.id('phrase-copy').fill(phrase);
  await wallet.id('phrase-check').click();
  await page.getByRole('link', { name: 'Add a lock' }).click();

  // A passkey that cannot derive a secret changes nothing.
  const unfit = await addAuthenticator(false);
  await wallet.id('lock-passkey').click();
  await wallet.id('lock-save').click();
  await expect(wallet.problem).toContainText('cannot encrypt a wallet');
  await devtools.send('WebAuthn.removeVirtualAuthenticator', unfit);
  await page.getByRole('button', { name: 'Cancel' }).click();
  await expectLock('none');

  await wallet.id('lock-password').click();
  await wallet.id('new-password').fill(PASSWORD);
  await wallet.id('lock-save').click();
  await expect(wallet.problem).toContainText('differ');
  await checkScreen(page, 'new password');
  await wallet.id('new-again').fill(PASSWORD);
  await wallet.id('lock-save').click();
  await expectLock('password');
  await checkScreen(page, 'lock');

  await page.reload();
  await expect(wallet.id('locked')).toHaveAttribute('data-running', 'false');
  await wallet.id('password').fill('amber jar');
  await wallet.id('unlock').click();
  await expect(wallet.problem).toContainText('not this wallet’s password', { timeout: 60_000 });
  await checkScreen(page, 'locked');
  await wallet.id('password').fill(PASSWORD);
  await wallet.id('password').press('Enter');
  await expectLock('password');

  const { authenticatorId } = await addAuthenticator(true);
  await wallet.id('lock-passkey').click();
  await wallet.id('password').fill(PASSWORD);
  await wallet.id('lock-save').click();
  await expectLock('passkey');

  // Five minutes unused lock it, and the node behind the lock is still paid.
  const invoice = await wallet.requestPayment(2100);
  await page.clock.setSystemTime(Date.now() + 301_000);
  await page.keyboard.press('Shift');
  await expect(wallet.id('locked')).toHaveAttribute('data-running', 'true');
  await checkScreen(page, 'locked, running');
  expect(await sandbox.pay(invoice)).toBe('succeeded');
  await wallet.id('unlock').click();
  await wallet.expectLightning(602_100);

  // The phrase takes the passkey again.
  await openSetting(/^Recovery phrase/);
  await showWords.click();
  await expect(words).toHaveCount(12);
  await page.getByRole('button', { name: 'Hide the words' }).click();
  await devtools.send('WebAuthn.clearCredentials', { authenticatorId });
  await showWords.click();
  await expect(wallet.problem).toContainText('not on this device');

  // With the passkey gone, the phrase is the way in.
  await page.reload();
  await wallet.id('unlock-lost').click();
  await page.getByLabel('Recovery phrase').fill(phrase);
  await checkScreen(page, 'unlock with the phrase');
  await wallet.id('unlock').click();
  await expectLock('none');

  await openSetting(/^Delete this wallet/);
  await expect(page.getByText(/It holds [\d,]+\ssat/)).toBeVisible();
  await page.getByRole('checkbox').check();
  await wallet.id('delete-confirm').click();
  await expect(wallet.problem).toContainText('Type the recovery phrase');
  await checkScreen(page, 'delete');
  await page.getByLabel('Recovery phrase').fill(phrase);
  await wallet.id('delete-confirm').click();
  await page.getByRole('link', { name: 'Restore' }).click();
  await expect(wallet.title).toHaveText('Restore a wallet');
  await checkScreen(page, 'restore');
});
