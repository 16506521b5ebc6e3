import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { apiPair } from '../../../test/api-rig.ts';
import { settle } from '../../../test/memory-sockets.ts';
import { reference } from './reference.ts';
import { ENDPOINTS } from './table.ts';

const NAMES = Object.keys(ENDPOINTS);

/** For every endpoint, in an order that works: how to make Alice a good request, and what the reply must hold. */
function tour({ world, alice, bob, channelId }, replies) {
  const peer = { nodeId: bob.id, address: bob.address };
  const toBob = { address: bob.wallet.receiveAddress(), amountSats: 10_000, feerateSatPerVbyte: 2 };
  const price = { amountSats: 10_000, feeSats: 282, feerateSatPerVbyte: 2 };
  const policy = { feeBaseMsat: '5', feeProportionalMillionths: 6, cltvExpiryDelta: 80 };
  const paid = (amountMsat) => ({ payment: { direction: 'sent', status: 'succeeded', amountMsat, feeMsat: '0' } });
  const beginning = (prefix) => expect.stringMatching(`^${prefix}`);
  const id = expect.stringMatching(/^[0-9a-f]{64}$/);
  async function heldByAlice(byte) {
    const held = await alice.hold('1000', byte);
    await bob.call('Bolt11Send', { invoice: held.invoice });
    return held;
  }
  return {
    GetNodeInfo: [{}, { nodeId: alice.id, network: 'regtest', synced: true, peers: 1, channels: 1 }],
    GetBalances: [{}, { lightningMsat: '600000000', onchainUnconfirmedSats: 0 }],
    SubscribeEvents: [{}],
    OnchainReceive: [{}, { address: beginning('bcrt1q') }],
    OnchainQuote: [toBob, price],
    OnchainSend: [toBob, { txid: id, ...price }],
    GetTransaction: [
      () => ({ txid: replies.OnchainSend.txid }),
      { transaction: { status: 'pending', amountSats: 10_000 } },
    ],
    ListTransactions: [{}, { items: [{ txid: id }, { txid: id }, { txid: id }] }],
    DisconnectPeer: [{ nodeId: bob.id }, {}],
    ConnectPeer: [peer, {}],
    ListPeers: [{}, { peers: [{ nodeId: bob.id, connected: true, url: 'tcp://bob:9735' }] }],
    ListChannels: [{}, { channels: [{ channelId, isUsable: true, capacitySats: 1_000_000, pendingHtlcs: [] }] }],
    Bolt11Receive: [{ amountMsat: '1000', description: 'Tea' }, { invoice: beginning('lnbcrt10n1') }],
    Bolt11Quote: [async () => ({ invoice: await bob.invoice('100000') }), { feeMsat: '0', maxFeeMsat: '51000' }],
    Bolt11Send: [async () => ({ invoice: await bob.invoice('1000'), waitSeconds: 9 }), paid('1000')],
    Bolt11Hold: [{ paymentHash: 'ab'.repeat(32) }, { paymentHash: 'ab'.repeat(32) }],
    Bolt11ClaimHeld: [
      async () => ({ preimage: (await heldByAlice(1)).preimage }),
      { payment: { direction: 'received', status: 'succeeded' } },
    ],
    Bolt11FailHeld: [
      async () => ({ paymentHash: (await heldByAlice(2)).paymentHash }),
      { payment: { direction: 'received', status: 'failed' } },
    ],
    Bolt12Receive: [{}, { offer: beginning('lno1'), offerId: id }],
    Bolt12Send: [
      async () => {
        const { offer } = await bob.call('Bolt12Receive', { amountMsat: '1000', description: 'Tea', maxQuantity: 5 });
        return { offer, quantity: 2, waitSeconds: 9 };
      },
      paid('2000'),
    ],
    Bolt12CreateRefund: [{ amountMsat: '5000' }, { refund: beginning('lnr1') }],
    AbandonPayment: [() => ({ paymentId: replies.Bolt12CreateRefund.paymentId }), {}],
    GetPayment: [() => ({ paymentId: replies.Bolt12CreateRefund.paymentId }), { payment: { status: 'failed' } }],
    Bolt12ClaimRefund: [
      async () => ({ refund: (await bob.call('Bolt12CreateRefund', { amountMsat: '7000' })).refund }),
      { paymentId: id },
    ],
    KeysendSend: [{ nodeId: bob.id, amountMsat: '3000', waitSeconds: 9 }, paid('3000')],
    ListPayments: [{ limit: 2 }, { items: [{ amountMsat: '3000' }, { amountMsat: '7000', direction: 'received' }] }],
    ListForwards: [{}, { items: [] }],
    SetChannelPolicy: [{ channelId, policy }, { policy }],
    GetChannelPolicy: [{ channelId }, { policy }],
    ListChannelResources: [{}, { channels: [] }],
    OpenChannel: [{ ...peer, amountSats: 100_000 }, { channelId: id }],
    CloseChannel: [{ channelId }, {}],
    ForceCloseChannel: [() => world.mine(6).then(() => replies.OpenChannel), {}],
    ListClosedChannels: [
      {},
      { channels: [{ peerCheated: false }, { peerCheated: false }], funds: [{ waitsFor: 'closingTransaction' }] },
    ],
    CreateApiKey: [{ name: 'till', permissions: ['GetNodeInfo'] }, { key: id }],
    ListApiKeys: [{}, { keys: expect.arrayContaining([expect.objectContaining({ name: 'till' })]) }],
    RevokeApiKey: [{ name: 'till' }, {}],
    GetPermissions: [{}, { permissions: ['GetPermissions'] }],
  };
}

test('every endpoint refuses no key, a wrong key and a key without its permission, and serves a key with it', async () => {
  const pair = await apiPair();
  const { alice } = pair;
  const replies = {};
  const stops = tour(pair, replies);
  expect(Object.keys(stops).sort()).toEqual([...NAMES].sort());

  for (const [name, [request, reply]] of Object.entries(stops)) {
    const allOthers = await alice.newKey(NAMES.filter((other) => other !== name));
    const justThis = await alice.newKey([name === 'CreateApiKey' ? '*' : name]);
    const body = JSON.stringify(typeof request === 'function' ? await request() : request);
    const outcome = async (key) => {
      const response = await alice.post(name, body, key);
      await settle();
      return [response.status, await response.json()];
    };
    const refused = (status, code) => [status, { code, message: expect.any(String) }];
    const state = async () => [alice.wallet.balances(), alice.wallet.node.peers(), await alice.call('ListApiKeys')];

    const before = await state();
    expect(await outcome(undefined), name).toEqual(refused(401, 'unauthorized'));
    expect(await outcome('11'.repeat(32)), name).toEqual(refused(401, 'unauthorized'));
    if (name === 'GetPermissions') expect((await outcome(allOthers))[0]).toBe(200);
    else expect(await outcome(allOthers), name).toEqual(refused(403, 'forbidden'));
    expect(await state(), name).toEqual(before);

    if (name === 'SubscribeEvents') {
      const { status, headers } = await alice.post(name, body, justThis);
      expect([status, headers.get('content-type')]).toEqual([200, 'text/event-stream']);
      continue;
    }
    const served = await outcome(justThis);
    expect(served, name).toMatchObject([200, reply]);
    replies[name] = served[1];

    // The same signed bytes again.
    const isRead = /^(Get|List)|Quote$/.test(name);
    expect((await outcome(justThis))[0], name).toBe(isRead ? 200 : 401);
  }
});

test('the reference in the manual is that of the table (to rewrite it, run this file with --update)', async () => {
  const page = '../../../docs/api.md';
  const [written] = readFileSync(new URL(page, import.meta.url), 'utf8').split(/^## Endpoints$/m);
  await expect(written + reference()).toMatchFileSnapshot(page);
});
