import { expect, test } from 'vitest';
import { ManualClock } from '../../../test/manual-clock.ts';
import { settle } from '../../../test/memory-sockets.ts';
import { seededEntropy } from '../../../test/seeded-entropy.ts';
import { fromUtf8, toUtf8 } from '../../values/bytes.ts';
import { LspsRpc } from './rpc.ts';

function endpoint(methods?) {
  const [clock, sent] = [new ManualClock(), []];
  const environment = { clock, entropy: seededEntropy('rpc'), log: () => {} };
  const rpc = new LspsRpc(
    environment,
    (_to, type, payload) => sent.push({ type, ...JSON.parse(toUtf8(payload)) }),
    methods,
  );
  async function hear(message, from = 'peer') {
    const text = typeof message === 'string' ? message : JSON.stringify({ jsonrpc: '2.0', ...message });
    rpc.message(from, 37913, fromUtf8(text));
    await settle();
    return sent.pop();
  }
  return { rpc, clock, sent, hear };
}

const listing = { id: 'a', method: 'lsps0.list_protocols', params: {} };

test('a provider answers requests, and says what is wrong with the rest', async () => {
  const { rpc, hear } = endpoint({
    'lsps0.list_protocols': () => ({ protocols: [2] }),
    'lsps1.get_info': () => Promise.reject(new Error('A secret of the server.')),
  });
  expect(rpc.featureBits).toEqual([729]);
  expect(await hear(listing)).toEqual({ type: 37913, jsonrpc: '2.0', id: 'a', result: { protocols: [2] } });
  const good = JSON.stringify({ jsonrpc: '2.0', ...listing });
  const misframed = ['{', ' [ ] ', `[${good}]`, good + good, `${good}\0`, `\ufeff${good}`];
  const unreadable = [
    ...misframed,
    { ...listing, jsonrpc: '1.0' },
    { ...listing, id: undefined },
    { ...listing, params: [] },
  ];
  for (const message of unreadable) expect(await hear(message)).toMatchObject({ id: null, error: { code: -32700 } });
  expect(await hear({ ...listing, method: 'constructor' })).toMatchObject({ error: { code: -32601 } });
  expect(await hear({ ...listing, params: { future: 1 } })).toMatchObject({
    error: { code: -32602, data: { unrecognized: ['future'] } },
  });
  const { error } = await hear({ ...listing, method: 'lsps1.get_info' });
  expect(error).toEqual({ code: -32603, message: expect.not.stringContaining('secret') });
  // Or two providers would complain to each other for ever.
  expect(await hear({ id: null, error: { code: -32700 } })).toBeUndefined();
});

const PRICE = {
  min_fee_msat: '1000',
  proportional: 1,
  valid_until: '2026-01-01T00:00:00.000Z',
  min_lifetime: 1,
  max_client_to_self_delay: 1,
  min_payment_size_msat: '1',
  max_payment_size_msat: '1',
  promise: 'p'.repeat(512),
};

test.each([
  ['a field that might change the fee', { surcharge_msat: '1' }],
  ['a field too few', { min_lifetime: undefined }],
  ['a promise of 513 bytes', { promise: `${'p'.repeat(511)}é` }],
  ['an amount as a number', { min_fee_msat: 1000 }],
  ['an amount beyond 64 bits', { min_fee_msat: `${2n ** 64n}` }],
  ['a proportion that is not whole', { proportional: 0.5 }],
  ['a time that is not UTC', { valid_until: '2026-01-01T00:00:00.000+01:00' }],
])('neither side takes a price with %s', async (_, flaw) => {
  const { rpc, sent, hear } = endpoint({ 'lsps2.buy': () => ({}) });
  async function verdicts(price) {
    const call = rpc.call('peer', 'lsps2.get_info', {}).catch((error) => error);
    await hear({ id: sent.pop().id, result: { opening_fee_params_menu: [price] } });
    const { error } = await hear({ id: 'a', method: 'lsps2.buy', params: { opening_fee_params: price } });
    return [(await call).code, error?.code];
  }
  expect(await verdicts(PRICE)).toEqual([undefined, undefined]);
  expect(await verdicts({ ...PRICE, ...flaw })).toEqual(['malformed', -32602]);
});

test('a client cannot pile up requests', async () => {
  const { hear } = endpoint({ 'lsps0.list_protocols': () => new Promise(() => {}) });
  for (let count = 0; count < 16; count++) expect(await hear(listing)).toBeUndefined();
  expect(await hear(listing)).toMatchObject({ error: { code: -32603 } });
  expect(await hear(listing, 'another')).toBeUndefined();
});

test('a wallet answers nothing, and believes only the provider that it asked', async () => {
  const { rpc, sent, hear } = endpoint();
  expect(rpc.featureBits).toEqual([]);
  expect([await hear(listing), await hear('{')]).toEqual([undefined, undefined]);
  const call = rpc.call('peer', 'lsps0.list_protocols', {});
  const { id } = sent.pop();
  await hear({ id, result: { protocols: [9] } }, 'another');
  await hear({ id, result: { protocols: [1], future: true } });
  expect(await call).toEqual({ protocols: [1] });
});

test('a call fails in our own words: refused, malformed, cut off or unanswered', async () => {
  const { rpc, clock, sent, hear } = endpoint();
  async function failureAfter(happening) {
    const failure = rpc.call('peer', 'lsps0.list_protocols', {}).catch((error) => error);
    await happening(sent.pop().id);
    return failure;
  }
  const refusal = await failureAfter((id) => hear({ id, error: { code: 202, message: '<b>Pay me</b>' } }));
  expect(refusal).toMatchObject({ code: 'serverRefused', message: expect.stringContaining('too small') });
  expect(await failureAfter((id) => hear({ id, error: { code: 4242 } }))).toMatchObject({ kind: 'internalError' });
  expect(await failureAfter((id) => hear({ id, result: { protocols: 'all' } }))).toMatchObject({ code: 'malformed' });
  expect(await failureAfter(() => rpc.disconnected('peer'))).toMatchObject({ code: 'peerUnreachable' });
  expect(await failureAfter(() => clock.advance(60_000))).toMatchObject({ code: 'peerUnreachable' });
  expect(clock.pending).toBe(0);
});
