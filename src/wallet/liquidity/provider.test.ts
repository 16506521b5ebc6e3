import { expect, test } from 'vitest';
import { aliceAndBob, NodeNetwork } from '../../../test/node-network.ts';
import { decodeInvoice } from '../../lightning/invoices/decode.ts';
import { LspsError } from '../../lightning/liquidity/errors.ts';
import { formatDatetime } from '../../values/datetime.ts';
import { ProviderLink } from './provider.ts';
import { trustingProvider } from './trust.ts';

/** A real node and connection, with the provider's answers written by the test. */
function linked(user, provider, answers = {}) {
  const { clock } = user.network;
  const entry = (fields = {}) => ({
    min_fee_msat: 1_000_000n,
    proportional: 10_000,
    valid_until: formatDatetime(clock.now() + 600_000),
    min_lifetime: 4032,
    max_client_to_self_delay: 2016,
    min_payment_size_msat: 1n,
    max_payment_size_msat: 1_000_000_000n,
    promise: 'yes',
    ...fields,
  });
  const script = {
    menu: [{}],
    'lsps2.get_info': () => ({ opening_fee_params_menu: script.menu.map(entry) }),
    'lsps2.buy': () => ({ jit_channel_scid: '1x2x3', lsp_cltv_expiry_delta: 144 }),
    ...answers,
  };
  const asked = [];
  async function askProvider(_, method, params) {
    asked.push(method);
    return script[method](params);
  }
  const parts = { node: { ...user.node, askProvider }, network: 'regtest', clock, delay: 1008 };
  return { link: new ProviderLink(parts, { nodeId: provider.id, url: provider.url }), asked, script };
}

async function newcomer(answers?) {
  const network = new NodeNetwork();
  const [user, provider] = [await network.node('user'), await network.node('provider')];
  return { network, user, provider, ...linked(user, provider, answers) };
}

const wanted = (amount?) => ({ amount, description: '' });

test('a channel is asked for only when the room is short', async () => {
  const { alice, bob } = await aliceAndBob();
  const { link, asked } = linked(alice, bob);
  const { receivable } = alice.channel();
  for (const amount of [receivable, undefined])
    expect(await link.invoice(wanted(amount))).not.toHaveProperty('newChannel');
  expect(await link.invoice(wanted(receivable + 1n), 0n)).not.toHaveProperty('newChannel');
  expect(asked).toEqual([]);
  expect(await link.invoice(wanted(receivable + 1n))).toHaveProperty('newChannel');
});

test('the invoice has the cheapest usable price, and does not outlast it', async () => {
  const { network, provider, link, script } = await newcomer();
  const now = network.clock.now();
  script.menu = [
    { min_fee_msat: 1n, max_client_to_self_delay: 144 },
    { min_fee_msat: 2n, valid_until: formatDatetime(now + 1000) },
    { min_fee_msat: 3n, max_payment_size_msat: 49_999_999n },
    { min_fee_msat: 3_000_000n },
    { min_fee_msat: 2_000_000n },
  ];
  expect(await link.quote(50_000_000n)).toMatchObject({ fee: 2_000_000n });
  const { invoice, expiresAt, newChannel } = await link.invoice(wanted(50_000_000n), 2_000_000n);
  expect(newChannel.fee).toBe(2_000_000n);
  expect(expiresAt).toBeLessThan(now + 600_000);
  expect(decodeInvoice(invoice).routeHints).toMatchObject([
    [{ nodeId: provider.id, feeBase: 0n, feeProportionalMillionths: 0, cltvExpiryDelta: 144 }],
  ]);
});

test('a price that has risen since it was shown buys nothing', async () => {
  const { network, link, script, asked } = await newcomer();
  const { fee } = await link.quote(50_000_000n);
  script.menu = [{ min_fee_msat: fee + 1n }];
  await network.wait(10);
  await expect(link.invoice(wanted(50_000_000n), fee)).rejects.toMatchObject({ code: 'budgetExceeded' });
  expect(asked).not.toContain('lsps2.buy');
});

test.each([
  [{}, 1_000_000n, 'payments of 1,001 sat to 1,000,000 sat'],
  [{}, 1_000_000_001n, 'payments of 1,001 sat to 1,000,000 sat'],
  [{ menu: [] }, 50_000_000n, 'no channel to offer'],
  [{ menu: [{ max_client_to_self_delay: 1007 }] }, 50_000_000n, '1008 blocks'],
  [{ 'lsps2.buy': () => Promise.reject(new LspsError('clientRejected')) }, 50_000_000n, 'will not serve'],
])('with no channel to be had, the invoice is ordinary and says why (%#)', async (answers, amount, why) => {
  const { link } = await newcomer(answers);
  const { invoice, newChannel, channelProblem } = await link.invoice(wanted(amount));
  expect([newChannel, decodeInvoice(invoice).routeHints]).toEqual([undefined, []]);
  expect(channelProblem).toContain(why);
});

test('the wallet stays connected to its provider with no channel, until it has none', async () => {
  const { network, user, provider, link } = await newcomer();
  async function comesBack() {
    provider.node.disconnect(user.id);
    await network.reconnect();
    return provider.node.peers().some(({ connected }) => connected);
  }
  expect(await comesBack()).toBe(true);
  expect(await comesBack()).toBe(true);
  link.choose(undefined);
  expect(await comesBack()).toBe(false);
  await expect(link.listWebhooks()).rejects.toMatchObject({ code: 'notReady' });
  expect(() => link.choose({ nodeId: '02', url: provider.url })).toThrow('not a public key');
});

test('an order must be for what was asked, with an invoice for just its fee', async () => {
  const { provider, link, script } = await newcomer({
    'lsps1.get_info': () => ({
      min_required_channel_confirmations: 0,
      min_funding_confirms_within_blocks: 1,
      max_channel_expiry_blocks: 4032,
      min_initial_lsp_balance_sat: 0n,
      max_initial_lsp_balance_sat: 900_000n,
      min_channel_balance_sat: 50_000n,
      max_channel_balance_sat: 1_000_000n,
    }),
  });
  function answer(invoiced, changes = {}) {
    const bolt11 = {
      state: 'EXPECT_PAYMENT',
      fee_total_sat: 700n,
      order_total_sat: 700n,
      invoice: provider.invoice(invoiced),
    };
    script['lsps1.create_order'] = (terms) => ({
      ...terms,
      order_id: 'a',
      order_state: 'CREATED',
      payment: { bolt11 },
      ...changes,
    });
    return link.orderChannel(100_000n);
  }
  expect(await answer(700_000n)).toMatchObject({ state: 'unpaid', room: 100_000n, fee: 700n, lifetimeBlocks: 4032 });
  await expect(answer(700_001n)).rejects.toThrow('another amount than its fee');
  await expect(answer(700_000n, { lsp_balance_sat: 99_999n })).rejects.toThrow('not for the channel');
  await expect(link.orderChannel(49_999n)).rejects.toThrow('50,000 to 900,000 sat');
  await expect(answer(700_000n, { payment: {} })).rejects.toThrow('no Lightning payment');

  script['lsps1.get_order'] = () => script['lsps1.create_order']({});
  await expect(link.order('b')).rejects.toThrow('not the one that was asked about');

  const info = script['lsps1.get_info']();
  const selling = (changes) => Object.assign(script, { 'lsps1.get_info': () => ({ ...info, ...changes }) });
  selling({ min_channel_balance_sat: 0n, max_initial_lsp_balance_sat: 10n ** 9n, max_channel_balance_sat: 10n ** 9n });
  expect(await link.orderLimits()).toEqual({ min: 1n, max: 16_777_215n });
  selling({ min_initial_client_balance_sat: 1n });
  await expect(link.orderChannel(100_000n)).rejects.toThrow('only with a balance');
});

test('only the chosen provider may skip the confirmations', async () => {
  const network = new NodeNetwork();
  const [provider, stranger] = [await network.node('provider'), await network.node('stranger')];
  const user = await network.node('user', { approveChannel: trustingProvider(() => provider.id, undefined) });
  await expect(stranger.openChannel(user, 100_000n, { zeroConf: true })).rejects.toThrow('wants confirmations');
  await provider.openChannel(user, 100_000n, { zeroConf: true });
  expect(user.node.channels()).toMatchObject([{ nodeId: provider.id, confirmationsRequired: 0 }]);
  expect(
    await trustingProvider(
      () => provider.id,
      () => false,
    )({ nodeId: provider.id }),
  ).toBe(false);
});
