import { setTimeout as pause } from 'node:timers/promises';
import { seededEntropy } from '../../test/seeded-entropy.ts';
import { FrameGate } from './support/frame-gate.ts';
import { KillableBrowser } from './support/killable-browser.ts';
import { expect, openToLdk, test } from './support/ldk-fixtures.ts';
import { WalletPage } from './support/wallet-page.ts';

const PAYMENTS = 50;
/** Each costs a start of the browser. Set LEYDEN_KILLS=50 to cut every payment. */
const KILLS = Number(process.env.LEYDEN_KILLS ?? 12);
/** An HTLC and its fulfilment, each with two signatures and two revocations. */
const FRAMES = 10;
/** After its frame, a kill falls anywhere in the work and the commit that the frame sets off. */
const MAX_LAG_MS = 12;

test(`the browser is killed in ${KILLS} of ${PAYMENTS} payments, and nothing is lost`, { tag: '@kills' }, async ({
  ldk,
  regtest,
}) => {
  test.setTimeout(600_000);
  const entropy = seededEntropy(process.env.LEYDEN_SEED ?? 'killed');
  const below = (limit: number) => Buffer.from(entropy(4)).readUInt32BE() % limit;
  const browser = new KillableBrowser();
  const gate = await FrameGate.before(ldk.urls.ws);
  async function start() {
    const page = await browser.start();
    // Or each tap would wait for the screen's entrance to end.
    await page.emulateMedia({ reducedMotion: 'reduce' });
    await page.goto(regtest.url);
    return new WalletPage(page);
  }

  try {
    let wallet = await start();
    const { channelId, funding } = await openToLdk(wallet, ldk, regtest.chain, gate.url);
    let theirs = 0;
    const cuts: boolean[] = [];
    for (let count = 0; count < PAYMENTS; count++) {
      // The first gives LDK enough to pay from.
      const isSending = count % 2 === 0;
      const sats = count === 0 ? 300_000 : 100 + below(9000);
      const isCut = below(PAYMENTS - count) < KILLS - cuts.length;
      const invoice = isSending ? ldk.createInvoice(BigInt(sats) * 1000n).invoice : await wallet.requestPayment(sats);
      if (isSending) await wallet.review(invoice);

      const moment = gate.after(1 + below(FRAMES));
      const paying = isSending ? wallet.id('send-confirm').click() : ldk.startPayment(invoice);
      if (isCut) {
        cuts.push(isSending);
        // The tap may not have returned when its page dies.
        const tapped = Promise.allSettled([paying]);
        await moment;
        await pause(below(MAX_LAG_MS));
        await browser.kill();
        if (cuts.length === 1) await browser.tearLog();
        await tapped;
        wallet = await start();
      } else await paying;

      theirs += isSending ? sats : -sats;
      await expect
        .poll(() => ldk.channel(channelId), { intervals: [20], message: `payment ${count}` })
        .toMatchObject({ balance: BigInt(theirs) * 1000n, pendingHtlcs: [] });
      await wallet.expectLightning(600_000 - theirs);
    }

    expect([cuts.length, new Set(cuts).size], 'kills, and their directions').toEqual([KILLS, 2]);
    expect([ldk.events('paymentClaimed').length, ldk.events('paymentSent').length]).toEqual([25, 25]);
    expect([ldk.events('channelClosed'), regtest.chain.spender(funding)]).toEqual([[], undefined]);
    await wallet.goTo('Wallet');
    for (const shown of [5, 25, 45]) {
      await expect(wallet.id('activity-item')).toHaveCount(shown);
      await wallet.page.getByRole('button', { name: 'Show older' }).click();
    }
    const payments = wallet.page.locator('[data-testid=activity-item][data-kind=lightning]');
    await expect(payments).toHaveCount(PAYMENTS);
    await expect(payments.and(wallet.page.locator('[data-status=succeeded]'))).toHaveCount(PAYMENTS);
    await wallet.goTo('Channels');
    await wallet.expectChannel('usable');
  } finally {
    await browser.erase();
    await gate.close();
  }
});
