import { expect, test } from 'vitest';
import { walletWithApps } from '../../../test/connected-apps.ts';
import { settle } from '../../../test/memory-sockets.ts';
import { paymentHashOf } from '../../lightning/forwarding/preimage.ts';
import { toHex } from '../../values/bytes.ts';

const once = (amount) => ({ budget: { amount, renewal: 'never' } });

function held(node, amount, byte = 1) {
  const preimage = new Uint8Array(32).fill(byte);
  const paymentHash = paymentHashOf(preimage);
  return { preimage, ...node.node.createHoldInvoice({ amount, description: '', paymentHash }) };
}

test('of ten payments at once, only those that the budget holds are made', async () => {
  const { wallet, hub, connect } = await walletWithApps();
  const app = await connect(once(3_500_000n));
  const requests = Array.from({ length: 10 }, () => app.request('pay_invoice', { invoice: hub.invoice(1_000_000n) }));
  const answers = await app.send(...requests);
  expect(answers.filter((answer) => answer === 'QUOTA_EXCEEDED')).toHaveLength(7);
  expect(wallet.balances().lightning).toBe(597_000_000n);
  expect(await app.call('get_budget')).toEqual({
    used_budget: 3_000_000,
    total_budget: 3_500_000,
    renewal_period: 'never',
  });
});

test('a budget counts fees, and can be spent to the last millisatoshi', async () => {
  const { wallet, shop, connect } = await walletWithApps();
  const { fee } = await wallet.node.quotePayment(shop.invoice(1_000_000n));
  expect(fee).toBeGreaterThan(0n);
  const [short, exact] = [await connect(once(1_000_000n + fee - 1n)), await connect(once(1_000_000n + fee))];
  const invoice = shop.invoice(1_000_000n);
  expect(await short.call('pay_invoice', { invoice })).toBe('QUOTA_EXCEEDED');
  expect(await short.call('pay_invoice', { invoice: shop.invoice(1000n), amount: 2_000_000 })).toBe('QUOTA_EXCEEDED');
  expect(await exact.call('pay_invoice', { invoice })).toMatchObject({ fees_paid: Number(fee) });
  expect(await wallet.apps.list()).toMatchObject([{ spent: 0n }, { spent: 1_000_000n + fee, remaining: 0n }]);
});

test('payments in flight hold the budget across a restart, and one that fails gives it back', async () => {
  const world = await walletWithApps();
  const { hub } = world;
  const app = await world.connect(once(2_500_000n));
  const [taken, returned] = [held(hub, 1_000_000n, 1), held(hub, 1_000_000n, 2)];
  for (const { invoice } of [taken, returned]) expect(await app.call('pay_invoice', { invoice })).toBeUndefined();

  await world.restart();
  expect(await app.call('lookup_invoice', { invoice: taken.invoice })).toMatchObject({ state: 'pending' });
  expect(await app.call('pay_invoice', { invoice: hub.invoice(1_000_000n) })).toBe('QUOTA_EXCEEDED');
  await hub.node.claimHeldPayment(taken.preimage);
  await hub.node.failHeldPayment(returned.paymentHash);
  await settle();
  expect(app.notifications()).toMatchObject([{ notification: { preimage: toHex(taken.preimage) } }]);
  expect(await app.call('lookup_invoice', { invoice: returned.invoice })).toMatchObject({ state: 'failed' });
  expect(await world.wallet.apps.list()).toMatchObject([{ spent: 1_000_000n, inFlight: 0n, remaining: 1_500_000n }]);
});

test('a replay pays nothing: at once, after a restart, and when the first try was refused', async () => {
  const world = await walletWithApps();
  const { hub, relay, network } = world;
  const app = await world.connect(once(2_500_000n));
  const keysend = () => app.request('pay_keysend', { pubkey: hub.id, amount: 1_000_000 });
  const [paid, refused] = [keysend(), keysend()];
  await app.send(paid, paid);
  const blocker = held(hub, 1_000_000n);
  const blocking = app.request('pay_invoice', { invoice: blocker.invoice });
  expect(await app.send(blocking, refused)).toEqual([undefined, 'QUOTA_EXCEEDED']);
  await hub.node.failHeldPayment(blocker.paymentHash);
  await settle();
  expect(app.answersTo(blocking)).toMatchObject([{ error: { code: 'PAYMENT_FAILED' } }]);

  for (const wait of [settle, world.restart, () => network.wait(300)]) {
    await wait();
    await relay.inject(paid);
    await relay.inject(refused);
  }
  expect([app.answersTo(paid).length, app.answersTo(refused).length]).toEqual([1, 1]);
  expect(world.wallet.balances().lightning).toBe(599_000_000n);

  expect(await app.send(keysend())).toMatchObject([{ fees_paid: 0 }]);
  expect((await world.store.list('wallet/nwc/requests', { limit: 10 })).items).toHaveLength(1);
});

test('an expired, misdated or forged request pays nothing, and a forgery does not spoil the real one', async () => {
  const { wallet, hub, relay, clock, connect } = await walletWithApps();
  const [app, other] = [await connect(), await connect({ methods: ['get_balance'] })];
  const now = Math.floor(clock.now() / 1000);
  const expiring = (at) => ({
    tags: [
      ['encryption', 'nip44_v2'],
      ['expiration', at],
    ],
  });
  const keysend = (fields) => app.request('pay_keysend', { pubkey: hub.id, amount: 1000 }, fields);
  const real = keysend(expiring(`${now + 5}`));
  for (const request of [
    keysend(expiring(`${now - 1}`)),
    keysend(expiring('soon')),
    keysend({ created_at: now - 121 }),
    keysend({ created_at: now + 121 }),
    keysend({ signer: other.secret }),
    keysend({ kind: 23195 }),
    { ...real, sig: keysend().sig },
    { ...real, tags: null },
  ]) {
    await relay.inject(request);
    expect(app.answersTo(request)).toEqual([]);
  }
  expect(wallet.balances().lightning).toBe(600_000_000n);
  expect(await app.call('get_balance', {}, { created_at: now - 121 })).toBe('OTHER');
  expect(await app.send(real)).toMatchObject([{ fees_paid: 0 }]);
});

test('a revoked or an expired connection is told so, and a restart does not bring it back', async () => {
  const world = await walletWithApps();
  const { hub, clock, network, relay } = world;
  const [revoked, expiring] = [await world.connect(), await world.connect({ expiresAt: clock.now() + 2000 })];
  const keysend = (app) => app.call('pay_keysend', { pubkey: hub.id, amount: 1000 });
  const inFlight = held(hub, 5000n);
  const request = revoked.request('pay_invoice', { invoice: inFlight.invoice });
  await revoked.send(request);
  await world.wallet.apps.revoke(revoked.id);
  await network.wait(3);
  expect([await keysend(revoked), await keysend(expiring)]).toEqual(['UNAUTHORIZED', 'UNAUTHORIZED']);
  await hub.node.claimHeldPayment(inFlight.preimage);
  await settle();
  expect(revoked.answersTo(request)).toMatchObject([{ result: { preimage: toHex(inFlight.preimage) } }]);

  await world.restart();
  expect([await keysend(revoked), await keysend(expiring)]).toEqual([undefined, 'UNAUTHORIZED']);
  expect(await world.wallet.apps.list()).toMatchObject([{ id: expiring.id, status: 'expired' }]);
  expect(world.wallet.balances().lightning).toBe(599_995_000n);
  await world.wallet.stop();
  expect(relay.sockets.size, "only the two apps' own").toBe(2);
});

test('an answer that a dead socket swallowed is sent again once the wallet has noticed', async () => {
  const { wallet, hub, relay, network, connect } = await walletWithApps();
  const app = await connect();
  const { invoice, preimage } = held(hub, 5000n);
  const request = app.request('pay_invoice', { invoice });
  await app.send(request);
  const [walletsSocket] = relay.sockets;
  walletsSocket.isSilent = true;
  await hub.node.claimHeldPayment(preimage);
  await network.wait(60);
  expect(await wallet.apps.list()).toMatchObject([
    { status: 'connecting', relayProblem: 'The relay does not answer.' },
  ]);
  expect(app.answersTo(request)).toEqual([]);
  await network.wait(2);
  expect(await wallet.apps.list()).toMatchObject([{ status: 'listening', relayProblem: undefined }]);
  expect(app.answersTo(request)).toMatchObject([{ result: { preimage: toHex(preimage) } }]);
});

test('a connection that cannot work is refused, and nothing of it stays', async () => {
  const { wallet, relay, clock, connect } = await walletWithApps();
  for (const [code, wanted] of [
    ['invalidArgument', { name: ' ' }],
    ['invalidArgument', { methods: [] }],
    ['invalidArgument', { methods: ['*'] }],
    ['invalidArgument', { relay: 'https://relay.example' }],
    ['invalidArgument', { expiresAt: clock.now() }],
    ['invalidArgument', { budget: { amount: 1n, renewal: 'hourly' } }],
    ['invalidAmount', once(0n)],
  ]) {
    await expect(connect(wanted)).rejects.toMatchObject({ code });
  }
  relay.isDown = true;
  await expect(connect()).rejects.toMatchObject({ code: 'connectionFailed' });
  relay.isDown = false;
  clock.advance(5000);
  await settle();
  expect([await wallet.apps.list(), relay.sockets.size]).toEqual([[], 0]);
});
