import { WebSocket } from 'ws';
import { encodeInvoiceError } from '../../src/lightning/offers/invoice-error.ts';
import { INVOICE_ERROR_TYPE } from '../../src/lightning/offers/streams.ts';
import { OnionMessenger } from '../../src/node/messages/onion-messenger.ts';
import { Connection } from '../../src/node/peers/connection.ts';
import { msat } from '../../src/values/amounts.ts';
import { fromUtf8 } from '../../src/values/bytes.ts';
import { LeydenError } from '../../src/values/errors.ts';
import { ALL_CHANNELS } from '../../src/wire/messages/control.ts';
import { errorResponse, VSS_ERRORS } from '../../src/wire/vss.ts';
import { expect, test } from './support/in-process-fixtures.ts';

// Not here, because the page never shows them: a node's alias, a provider's own words for an error, and the text of a
// push. The notification server's refusal is in push-notifications.spec.ts. `ui/sinks.test.ts` holds for every field,
// present and to come.

const marked = (field: string) => `<img src=x onerror=f()><i>${field}</i>`;

/** Runs in the page. It counts the elements of `marked` that were ever made, however briefly. */
function watchForMarkup() {
  window.parsed = 0;
  new MutationObserver(() => {
    window.parsed += document.querySelectorAll('img[src=x], i, [href^=javascript]').length;
  }).observe(document, { childList: true, subtree: true, attributes: true });
}

/** While `during` runs, `change` edits what is given to `send`: that of the sandbox's sockets, or of its nodes. */
async function rewriting({ prototype }, change, during: () => Promise<void>) {
  const { send } = prototype;
  prototype.send = function (message, ...rest) {
    return send.call(this, change(message), ...rest);
  };
  await during().finally(() => Object.assign(prototype, { send }));
}

/** A change to each JSON text, or to each member of a batch of calls. */
const inJson = (change) => (data) => {
  if (typeof data !== 'string') return data;
  const parsed = JSON.parse(data);
  return JSON.stringify(parsed[0]?.jsonrpc ? parsed.map(change) : change(parsed));
};

/** A change that puts an `error` or a `warning` in the place of each peer message of one type. */
const saying = (replaced: string, type: string, field: string) => (message) =>
  message.type === replaced
    ? { type, channelId: message.channelId ?? ALL_CHANNELS, data: fromUtf8(marked(field)) }
    : message;

test("other people's text stays text, in every field", async ({ page, context, wallet, regtest }) => {
  const shop = regtest.shop.node;
  const amount = msat(10_000_000);
  const isOurs = ({ capacity }) => capacity === 1_000_000n;
  async function expectShown(...fields: string[]) {
    for (const field of fields) await expect(page.getByRole('main')).toContainText(marked(field));
  }
  await page.addInitScript(watchForMarkup);
  await wallet.create();
  await wallet.topUp();

  await test.step("an invoice's description, from the review to the history", async () => {
    await wallet.review(shop.createInvoice({ amount, description: `${marked('invoice')}\u202e` }).invoice);
    await expect(page.getByRole('definition').first()).toHaveText(`${marked('invoice')}\ufffd`);
    await wallet.id('send-confirm').click();
    await expect(wallet.id('send-receipt')).toContainText(marked('invoice'));
    await wallet.goTo('Wallet');
    await expectShown('invoice');
  });

  await test.step('an offer, a refund, a bitcoin: URI and a name', async () => {
    await wallet.review(shop.createOffer({ amount, description: marked('offer'), issuer: marked('issuer') }).offer);
    await expectShown('offer', 'issuer');
    await wallet.review((await regtest.shop.createRefund({ amount, description: marked('refund') })).refund);
    await expectShown('refund');
    const { invoice } = shop.createInvoice({ amount, description: '' });
    const [label, message] = ['label', 'message'].map((field) => encodeURIComponent(marked(field)));
    await wallet.review(`bitcoin:?lightning=${invoice}&label=${label}&message=${message}`);
    await expectShown('message');
    await wallet.review('<i>shop</i>@leyden.test');
    await expect(wallet.problem).toBeVisible();
  });

  await test.step("a recipient's reason for sending no invoice", async () => {
    const refusal = { type: INVOICE_ERROR_TYPE, payload: encodeInvoiceError({ message: marked('no invoice') }) };
    await rewriting(
      OnionMessenger,
      (message) => ({ ...message, ...refusal }),
      async () => {
        await wallet.goTo('Wallet');
        await wallet.send(shop.createOffer({ amount, description: 'Refused' }).offer);
        await expectShown('no invoice');
      },
    );
  });

  await test.step("a payer's note", async () => {
    await wallet.goTo('Receive');
    await page.getByRole('link', { name: 'Reusable' }).click();
    const offer = await wallet.id('receive-offer').getAttribute('data-offer');
    await shop.payOffer(offer, { amount, payerNote: marked('note') });
    await wallet.expectLightning(599_996);
    await wallet.goTo('Wallet');
    await wallet.id('activity-item').filter({ hasText: '+10,000' }).click();
    await expectShown('note');
  });

  await test.step("an LNURL server's reason, metadata and success action, and a contact", async () => {
    const successAction = { tag: 'url', description: marked('success'), url: 'https://shop.example/thanks' };
    const answers = {
      '/.well-known/lnurlp/no': { status: 'ERROR', reason: marked('reason') },
      '/.well-known/lnurlp/yes': {
        ...{ tag: 'payRequest', callback: `${regtest.url}/callback`, minSendable: 1e7, maxSendable: 1e7 },
        metadata: JSON.stringify([['text/plain', marked('metadata')]]),
      },
      '/callback': { pr: shop.createInvoice({ amount, description: '' }).invoice, successAction },
    };
    await context.route(
      ({ pathname }) => pathname in answers,
      (route) => route.fulfill({ json: answers[new URL(route.request().url()).pathname] }),
    );
    const { host } = new URL(regtest.url);
    await wallet.review(`no@${host}`);
    await expectShown('reason');
    await wallet.review(`yes@${host}`);
    await expectShown('metadata');
    await wallet.id('send-confirm').click();
    await expectShown('success');
    await expect(page.getByRole('main')).toContainText(successAction.url);
    await expect(page.locator('a[href*="shop.example"]')).toHaveCount(0);

    await page.getByRole('button', { name: 'Save as a contact' }).click();
    await wallet.id('contact-name').fill(marked('name'));
    await wallet.id('contact-save').click();
    await expectShown('name');
  });

  await test.step('an imported label', async () => {
    await wallet.goTo('Wallet');
    await wallet.id('activity-all').click();
    await page.getByRole('link', { name: 'Export and import' }).click();
    const [{ funding }] = regtest.hub.node.channels().filter(isOurs);
    const buffer = Buffer.from(JSON.stringify({ type: 'tx', ref: funding.txid, label: marked('import') }));
    await wallet.id('labels-file').setInputFiles({ name: 'labels.jsonl', mimeType: 'text/plain', buffer });
    await expect(page.getByText('Labels imported: 1.')).toBeVisible();
    await wallet.goTo('Wallet');
    await expectShown('import');
  });

  await test.step("a watchtower's refusal, and a relay's", async () => {
    await context.route('**/v1/states', (route) => route.fulfill({ status: 400, json: { message: marked('tower') } }));
    await wallet.pay(shop.createInvoice({ amount, description: '' }).invoice);
    await wallet.goTo('Settings');
    await page.getByRole('link', { name: /^Watchtower/ }).click();
    await expectShown('tower');

    await wallet.goTo('Settings');
    await page.getByRole('link', { name: 'Connected apps' }).click();
    await page.getByRole('link', { name: 'Connect an app' }).click();
    await wallet.id('connection-name').fill(marked('app'));
    await wallet.id('connection-budget').fill('1000');
    const closed = inJson((message) => (message[0] === 'EOSE' ? ['CLOSED', message[1], marked('relay')] : message));
    await rewriting(WebSocket, closed, async () => {
      await wallet.id('connection-create').click();
      await expectShown('relay');
    });
    await wallet.id('connection-create').click();
    await page.getByRole('link', { name: 'Done' }).click();
    await expectShown('app');
  });

  await test.step("a peer's refusal of a channel, its warning as it hangs up, and a proxy's report", async () => {
    await rewriting(Connection, saying('acceptChannel', 'error', 'refusal'), async () => {
      await wallet.submitChannel(100_000);
      await expectShown('refusal');
    });
    await rewriting(Connection, saying('init', 'warning', 'warning'), async () => {
      regtest.hub.node.disconnect(regtest.hub.node.channels().find(isOurs).nodeId);
      await wallet.goTo('Channels');
      await expectShown('warning');
    });
    await rewriting(
      WebSocket,
      (data) => (typeof data === 'string' ? data : marked('proxy')),
      () => expectShown('proxy'),
    );
    await wallet.goTo('Wallet');
    await wallet.expectConnection('online');
  });

  await test.step("an Electrum server's refusal of a payment", async () => {
    await wallet.goTo('Wallet');
    await wallet.review(regtest.shop.receiveAddress(), 5000);
    regtest.chain.submit = () => {
      throw new LeydenError('broadcastRejected', marked('broadcast'));
    };
    await wallet.id('send-confirm').click();
    await expectShown('broadcast');
    delete regtest.chain.submit;
  });

  await test.step("a peer's error, and a backup server's", async () => {
    const { status, code } = VSS_ERRORS.invalid;
    const body = Buffer.from(errorResponse.encode({ errorCode: code, message: marked('server') }));
    await context.route('**/vss/*', (route) => route.fulfill({ status, body }));
    await rewriting(Connection, saying('error', 'error', 'peer'), async () => {
      const [{ channelId }] = regtest.hub.node.channels().filter(isOurs);
      await regtest.hub.node.forceCloseChannel(channelId);
      await wallet.goTo('Channels');
      await expectShown('peer');
      await page.getByRole('link', { name: 'What you can do' }).click();
      await expectShown('server');
    });
  });

  await test.step("an Electrum server's refusal of every call", async () => {
    const error = { code: 1, message: marked('electrum') };
    const refusal = inJson((message) => ('result' in message ? { jsonrpc: '2.0', id: message.id, error } : message));
    await wallet.goTo('Wallet');
    await rewriting(WebSocket, refusal, async () => {
      regtest.chain.mine();
      await expectShown('electrum');
    });
  });

  expect(await page.evaluate(() => window.parsed)).toBe(0);
});
