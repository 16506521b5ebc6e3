import fc from 'fast-check';
import { expect, test } from 'vitest';
import { ApiWorld, apiPair } from '../../../test/api-rig.ts';
import { signed } from '../../../test/api-signature.ts';
import { settle } from '../../../test/memory-sockets.ts';
import { restoredMarker } from '../../node/recovery/restored.ts';
import { LeydenError } from '../../values/errors.ts';
import { byJsonName } from './fields.ts';
import { ENDPOINTS } from './table.ts';

const MIB = 1024 * 1024;
const outcomeOf = async (response) => ({ status: response.status, ...(await response.json()) });
const codeOf = (call) => call.then(() => 'served').catch(({ code }) => code);

test('a bad body gets 400, and a sentence that names the field', async () => {
  const alice = await new ApiWorld().node('alice');
  const address = alice.wallet.receiveAddress();
  const cases = [
    ['GetNodeInfo', '{', 'must be a JSON object'],
    ['GetNodeInfo', '[]', 'must be a JSON object'],
    ['GetNodeInfo', 'null', 'must be a JSON object'],
    ['GetNodeInfo', Buffer.from('{"nonce":"\xff"}', 'latin1'), 'UTF-8'],
    ['GetNodeInfo', '{"__proto__":{}}', 'no field "__proto__"'],
    ['Bolt11Send', {}, '"invoice" must be text'],
    ['Bolt11Send', { invoice: 'x', maxFee: '0' }, 'no field "maxFee". Use invoice, amountMsat, maxFeeMsat'],
    ['Bolt11Send', { invoice: await alice.invoice() }, 'names no amount'],
    ...[1000, '-1', '1.5', '1e3', '', '2100000000000000001'].map((amountMsat) => [
      'Bolt11Receive',
      { amountMsat },
      '"amountMsat" must be millisatoshis',
    ]),
    ['ListPayments', { limit: 1001 }, 'from 1 to 1000'],
    ['ListForwards', { token: 'mine' }, 'not one of ours'],
    ['KeysendSend', { nodeId: alice.id, amountMsat: '1', customRecords: [{ type: '65537', value: 'f' }] }, '[0].value'],
    ['OnchainSend', { address }, 'Give either'],
    ['OnchainSend', { address, amountSats: 1000, sendAll: true }, 'Give either'],
    ['OnchainSend', { address: 'bob@localhost', amountSats: 1000 }, 'address'],
    ['ConnectPeer', { nodeId: alice.id, address: 'file:///x' }, 'host and port'],
    ['CreateApiKey', { name: '../up', permissions: [] }, 'name of a key'],
    ['CreateApiKey', { name: 'a', permissions: ['Nothing'] }, 'no endpoint "Nothing"'],
    ['CreateApiKey', { name: 'a', permissions: [], expiresAt: 1_900_000_000 }, 'milliseconds'],
  ];
  for (const [name, request, sentence] of cases) {
    const body = request.constructor === Object ? JSON.stringify(request) : request;
    expect(await outcomeOf(await alice.post(name, body, alice.adminKey))).toEqual({
      status: 400,
      code: expect.stringMatching(/^invalid/),
      message: expect.stringContaining(sentence),
    });
  }
  expect((await alice.post('GetNodeInfo', '', alice.adminKey)).status).toBe(200);
  expect((await alice.post('ListPayments', '{"token":null}', alice.adminKey)).status).toBe(200);
  for (const name of ['Nothing', 'constructor']) {
    expect((await alice.post(name, '{}')).status).toBe(401);
    expect(await outcomeOf(await alice.post(name, '{}', alice.adminKey))).toMatchObject({ status: 404 });
  }
  expect(await outcomeOf(await alice.app.request('/api/GetNodeInfo'))).toMatchObject({ status: 405 });
});

test('no values in the fields of any endpoint make the server fail', async () => {
  const { alice, bob, channelId } = await apiPair();
  const { offer } = await bob.call('Bolt12Receive');
  const awkward = {
    text: ['', '\ud800', 'é'.repeat(65_535), await bob.invoice(), offer, bob.wallet.receiveAddress()],
    hex: [bob.id, alice.id, `02${'0'.repeat(64)}`, '0'.repeat(64), channelId],
    decimal: ['0', '1', '2100000000000000000'],
    integer: [0, 1, 2 ** 32, 21e14, Number.MAX_SAFE_INTEGER],
    number: [1, 1.001, 10_000],
    time: [1e12, 253_402_300_799_999],
    boolean: [true, false],
  };
  const objectOf = (fields) => {
    const known = byJsonName(fields).filter(([name]) => name !== 'waitSeconds');
    const requiredKeys = known.filter(([, field]) => !field.isOptional).map(([name]) => name);
    return fc.record(Object.fromEntries(known.map(([name, field]) => [name, anyOf(field)])), { requiredKeys });
  };
  const anyOf = ({ label, holds }) => {
    if (label.startsWith('list of ')) return fc.array(anyOf({ label: label.slice(8), holds }), { maxLength: 2 });
    return holds ? objectOf(holds.fields) : fc.constantFrom(...(awkward[label] ?? ['daily']));
  };
  // Closing the channel early would leave the rest with nothing to do.
  const rows = Object.entries(ENDPOINTS).filter(([name, { reply }]) => reply !== 'events' && !/Close|Peer/.test(name));
  let nonce = 0;
  for (const [name, { request }] of rows) {
    for (const fields of fc.sample(objectOf(request), { seed: 6, numRuns: Object.keys(request).length * 6 })) {
      const body = JSON.stringify({ ...fields, nonce: nonce++ });
      const { status } = await alice.post(name, body, alice.adminKey);
      expect([200, 400], `${name} ${body.slice(0, 300)}`).toContain(status);
    }
  }
});

test('over HTTP, 1 MiB is taken and a byte more is not, with or without a length', async () => {
  const alice = await new ApiWorld().node('alice');
  const url = await alice.listen();
  for (const wrap of [(text) => text, (text) => new Blob([text]).stream()]) {
    const post = async (length) => {
      const body = '{}'.padEnd(length);
      const headers = signed(alice.adminKey, 'GetBalances', body, Math.floor(Date.now() / 1000));
      const init = { method: 'POST', headers, body: wrap(body), duplex: 'half' };
      return outcomeOf(await fetch(`${url}/api/GetBalances`, init));
    };
    expect(await post(MIB)).toMatchObject({ status: 200, lightningMsat: '0' });
    for (const length of [MIB + 1, 4 * MIB]) {
      expect(await post(length)).toEqual({ status: 413, code: 'invalidArgument', message: expect.any(String) });
    }
  }
  const endless = new ReadableStream({ pull: (queue) => queue.enqueue(new Uint8Array(MIB)) });
  const response = await alice.app.request('/api/GetBalances', { method: 'POST', body: endless, duplex: 'half' });
  expect(response.status).toBe(413);
});

test('no key gets or makes more than it was given', async () => {
  const world = new ApiWorld();
  const alice = await world.node('alice');
  const create = (key, terms) => alice.client(key).call('CreateApiKey', { name: 'x', permissions: ['*'], ...terms });
  const budgeted = await alice.newKey(['*'], { budget: { amountMsat: '1', renewal: 'never' } });
  const named = await alice.newKey(['CreateApiKey', 'RevokeApiKey']);
  for (const key of [budgeted, named]) {
    expect(await codeOf(create(key))).toBe('forbidden');
    expect(await codeOf(alice.client(key).call('RevokeApiKey', { name: 'admin' }))).toBe('forbidden');
  }
  for (const name of ['OpenChannel', 'CloseChannel', 'ForceCloseChannel', 'Bolt12CreateRefund']) {
    expect(await codeOf(alice.client(budgeted).call(name))).toBe('forbidden');
  }

  const expiresAt = world.clock.now() + 5000;
  const passing = await alice.newKey(['*'], { expiresAt });
  expect(await codeOf(create(passing))).toBe('forbidden');
  expect(await codeOf(create(passing, { expiresAt: expiresAt + 1 }))).toBe('forbidden');
  const { key } = await create(passing, { expiresAt });
  expect(await alice.client(key).call('GetPermissions')).toEqual({ permissions: ['*'], expiresAt });
  expect(JSON.stringify(await alice.call('ListApiKeys'))).not.toContain(key);
  world.clock.advance(5000);
  expect(await codeOf(alice.client(key).call('GetPermissions'))).toBe('unauthorized');
});

test('every way to send draws on one budget, with its fees, at once and across a restart', async () => {
  const { alice, bob } = await apiPair();
  const key = await alice.newKey(['*'], { budget: { amountMsat: '10000000', renewal: 'never' } });
  const { call } = alice.client(key);
  const usage = async () => (await call('GetPermissions')).usage;
  const { offer } = await bob.call('Bolt12Receive', { amountMsat: '500000', description: 'Tea', maxQuantity: 99 });
  const address = bob.wallet.receiveAddress();
  const sends = async (sats, terms = { maxFeeMsat: '0', waitSeconds: 9 }) => [
    ['Bolt11Send', { invoice: await bob.invoice(`${sats}000`), ...terms }],
    ['Bolt11Send', { invoice: await bob.invoice(`${sats - 1}000`), amountMsat: `${sats}000`, ...terms }],
    ['Bolt12Send', { offer, quantity: sats / 500, ...terms }],
    ['KeysendSend', { nodeId: bob.id, amountMsat: `${sats}000`, ...terms }],
    ['OnchainSend', { address, amountSats: sats, feerateSatPerVbyte: 2 }],
  ];

  // The amount alone would just fit.
  for (const send of await sends(10_000, {})) expect(await codeOf(call(...send)), send[0]).toBe('budgetExceeded');
  expect((await alice.post('OnchainSend', JSON.stringify({ address, sendAll: true }), key)).status).toBe(403);
  const invoice = await bob.invoice('20000000');
  expect(await codeOf(call('Bolt11Send', { invoice, amountMsat: '1' }))).toBe('invalidAmount');

  for (const send of await sends(1000)) await call(...send);
  expect(await usage()).toEqual({ spentMsat: '5282000', inFlightMsat: '0', remainingMsat: '4718000' });

  const held = await bob.hold('1000000');
  await call('Bolt11Send', { invoice: held.invoice });
  await settle();
  await alice.stop();
  await alice.start();
  await alice.call('ConnectPeer', { nodeId: bob.id, address: bob.address });
  expect(await usage()).toEqual({ spentMsat: '5282000', inFlightMsat: '1060000', remainingMsat: '3658000' });

  const race = await Promise.all((await sends(1000)).slice(0, 4).map((send) => codeOf(call(...send))));
  expect(race.sort()).toEqual(['budgetExceeded', 'served', 'served', 'served']);
  await bob.call('Bolt11FailHeld', { paymentHash: held.paymentHash });
  expect(await usage()).toEqual({ spentMsat: '8282000', inFlightMsat: '0', remainingMsat: '1718000' });
  expect((await bob.call('GetBalances')).lightningMsat).toBe('407000000');
});

test('an on-chain send with an id is made once: beside its twin, after a restart, and when storage is in doubt', async () => {
  const world = new ApiWorld();
  const [alice, bob] = [await world.node('alice'), await world.node('bob')];
  for (const sats of [100_000, 100_000]) await alice.fund(sats);
  const key = await alice.newKey(['*'], { budget: { amountMsat: '15000000', renewal: 'never' } });
  const order = { address: bob.wallet.receiveAddress(), amountSats: 10_000, paymentId: 'ab'.repeat(32) };
  const send = (changes = {}, as = key) => alice.client(as).call('OnchainSend', { ...order, ...changes });

  expect(await codeOf(send({ amountSats: 900_000 }))).toBe('insufficientFunds');
  expect((await Promise.all([codeOf(send()), codeOf(send())])).sort()).toEqual(['duplicatePaymentId', 'served']);
  await world.mine();
  await alice.stop();
  await alice.start();
  const [{ txid }] = (await bob.call('ListTransactions')).items;
  await expect(send()).rejects.toMatchObject({ code: 'duplicatePaymentId', message: expect.stringContaining(txid) });

  const { commit } = alice.store;
  alice.store.commit = async (writes) => {
    await commit(writes);
    if (writes.some(({ namespace }) => namespace === 'wallet/transactions')) throw new LeydenError('storageFailed', '');
  };
  const again = () => codeOf(send({ paymentId: 'cd'.repeat(32) }, alice.adminKey));
  expect(await again()).toBe('storageFailed');
  alice.store.commit = commit;
  expect(await again()).toBe('storageFailed');
  await alice.stop();
  await alice.start();
  expect(await again()).toBe('duplicatePaymentId');
  await world.mine();
  expect((await bob.call('GetBalances')).onchainConfirmedSats).toBe(20_000);
});

test('a wait ends with the payment, with its time, or with the API', async () => {
  const { world, alice, bob } = await apiPair();
  const [first, second] = [await bob.hold('1000', 1), await bob.hold('1000', 2)];
  const paymentId = 'cd'.repeat(32);
  const statusAfter = async (call, happening) => {
    await settle();
    await happening();
    return (await call).payment.status;
  };
  const sent = alice.call('Bolt11Send', { invoice: first.invoice, paymentId, waitSeconds: 3 });
  expect(await statusAfter(sent, () => world.clock.advance(3000))).toBe('pending');
  expect(await codeOf(alice.call('Bolt11Send', { invoice: second.invoice, paymentId }))).toBe('duplicatePaymentId');
  const asked = alice.call('GetPayment', { paymentId, waitSeconds: 3 });
  expect(await statusAfter(asked, () => bob.call('Bolt11ClaimHeld', { preimage: first.preimage }))).toBe('succeeded');
  const last = alice.call('Bolt11Send', { invoice: second.invoice, waitSeconds: 3 });
  expect(await statusAfter(last, () => alice.api.close())).toBe('pending');
  expect(await outcomeOf(await alice.post('GetBalances', '', alice.adminKey))).toMatchObject({ status: 503 });
});

test('a router shows its pending HTLCs and its resources, and pages through its forwards after a restart', async () => {
  const { world, alice, bob, channelId: incomingChannelId } = await apiPair();
  const carol = await world.node('carol');
  const outgoingChannelId = await bob.openChannel(carol);
  const pay = async (amountMsat) => alice.call('Bolt11Send', { invoice: await carol.invoice(amountMsat) });
  for (const amountMsat of ['1000000', '2000000', '3000000']) await pay(amountMsat);
  const { invoice, paymentHash } = await carol.hold('4000000');
  await alice.call('Bolt11Send', { invoice });

  expect((await bob.call('ListChannels')).channels.map(({ pendingHtlcs }) => pendingHtlcs)).toMatchObject([
    [{ direction: 'inbound', amountMsat: '4001400', paymentHash, state: 'committed' }],
    [{ direction: 'outbound', amountMsat: '4000000', paymentHash, state: 'committed' }],
  ]);
  expect((await bob.call('ListChannelResources')).channels).toMatchObject([
    { channelId: incomingChannelId, buckets: { general: { used: { liquidityMsat: '4001400' } } } },
    { channelId: outgoingChannelId, reputationMsat: '3600' },
  ]);
  await carol.call('Bolt11FailHeld', { paymentHash });

  const forward = (amountMsat, feeMsat) => {
    return { incomingChannelId, outgoingChannelId, amountMsat, feeMsat, settledAt: world.clock.now() };
  };
  const { items, next } = await bob.call('ListForwards', { limit: 2 });
  expect(items).toEqual([forward('3000000', '1300'), forward('2000000', '1200')]);
  await pay('5000000');
  await bob.stop();
  await bob.start();
  expect(await bob.call('ListForwards', { limit: 2, token: next })).toEqual({ items: [forward('1000000', '1100')] });
});

test('a restored channel says so, and is force-closed only with `acceptRisk`', async () => {
  const { world, alice, bob, channelId } = await apiPair();
  await Promise.all([alice.stop(), bob.wallet.stop()]);
  await alice.store.commit(restoredMarker());
  await alice.start();
  expect(await alice.call('ListChannels')).toMatchObject({ channels: [{ unconfirmedState: 'restored' }] });
  expect(await codeOf(alice.call('ForceCloseChannel', { channelId, acceptRisk: false }))).toBe('notReady');
  expect(world.chain.mempool()).toEqual([]);
  await alice.call('ForceCloseChannel', { channelId, acceptRisk: true });
  expect(world.chain.mempool()).not.toEqual([]);
});
