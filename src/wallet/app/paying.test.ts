import { expect, test, vi } from 'vitest';
import { ManualClock } from '../../../test/manual-clock.ts';
import { settle } from '../../../test/memory-sockets.ts';
import { memoryStore } from '../../adapters/storage/memory.ts';
import { encodeInvoice } from '../../lightning/invoices/encode.ts';
import { LeydenError } from '../../values/errors.ts';
import { contactBook } from './contacts.ts';
import { fetchRate } from './price-source.ts';
import { startPrices } from './prices.ts';
import { reviewAll } from './review-all.ts';

const MINUTE = 60_000;
const source = { url: 'https://prices.example/now', currency: 'EUR' };
const answer = (body) => ({ status: 200, body: typeof body === 'string' ? body : JSON.stringify(body) });

test('a price source is asked only while it is on, and a failure leaves the last rate to go stale', async () => {
  const [clock, store] = [new ManualClock(), memoryStore()];
  const http = vi.fn(async () => answer({ EUR: 40_000 }));
  const platform = { http, environment: { clock } };
  const start = () => startPrices({ platform, store, changed() {}, onStop() {} });
  const { actions, view } = await start();
  await expect(actions.choosePriceSource({ ...source, url: 'http://prices.example' })).rejects.toThrow('encrypted');
  expect(http).not.toHaveBeenCalled();

  await actions.choosePriceSource(source);
  const rate = { currency: 'EUR', perBitcoin: 40_000, time: clock.now(), staleAt: clock.now() + 10 * MINUTE };
  await expect(actions.choosePriceSource({ ...source, currency: 'JPY' })).rejects.toThrow('no price in JPY');
  expect(view()).toEqual({ source, rate });

  http.mockRejectedValue(new Error('offline'));
  clock.advance(3 * MINUTE);
  await settle();
  expect(view()).toEqual({ source, rate, problem: expect.stringContaining('could not be reached') });

  await actions.choosePriceSource(undefined);
  http.mockClear();
  clock.advance(60 * MINUTE);
  expect([view(), (await start()).view(), http.mock.calls]).toEqual([{}, {}, []]);
});

test('a source that repeats an old price is stale at once, and one from the future gains nothing', async () => {
  const now = 1_700_000_000_000;
  const staleAt = async (time) =>
    (await fetchRate(async () => answer({ EUR: 1, time }), source, { now: () => now })).staleAt;
  expect(await staleAt(now / 1000 - 7200)).toBeLessThan(now);
  expect(await staleAt(now)).toBe(now + 10 * MINUTE);
});

test.each(['<html>', 'null', '[]', '{"EUR":0}', '{"EUR":-1}', '{"EUR":"5"}', '{"EUR":1e999}'])(
  '%s is no price',
  (body) => expect(fetchRate(async () => answer(body), source, Date)).rejects.toThrow('no price in EUR'),
);

test('a contact has a name of its own, and can be paid again on this network', async () => {
  const book = contactBook(memoryStore(), 'regtest', Date);
  const secret = new Uint8Array(32).fill(1);
  const fields = { network: 'regtest', timestamp: 1, paymentHash: '11'.repeat(32), description: '' };
  const invoice = encodeInvoice({ ...fields, paymentSecret: secret }, secret);
  await book.save({ name: ' Ada ', request: 'ada@example.com\n' });
  await book.save({ name: 'Bo', request: 'bo@example.com' });
  for (const [name, request, sentence] of [
    ['ADA', 'eve@example.com', 'Choose another name'],
    [' ', 'eve@example.com', 'Give the contact a name'],
    ['Eve', invoice, 'again and again'],
    ['Eve', 'bc1qw508d6qejxtdg4y5r3zarvary0c5xw7kv8f3t4', 'mainnet'],
  ]) {
    await expect(book.save({ name, request })).rejects.toThrow(sentence);
  }
  await expect(book.save({ name: 'Ada', request: 'bo@example.com' }, 'Bo')).rejects.toThrow('Choose another name');
  await book.save({ name: 'Bob', request: 'bob@example.com' }, 'Bo');
  await book.save({ name: 'Cy', request: 'cy@example.com' });
  await book.remove('Cy');
  expect(await book.list()).toEqual([
    { name: 'Ada', request: 'ada@example.com' },
    { name: 'Bob', request: 'bob@example.com' },
  ]);
});

test('sending all leaves only the fee, within what the recipient and the route take', async () => {
  const all = ({ sendable = 100_000_000n, maxAmount, routable = sendable, kind = 'lightning' }) =>
    reviewAll(
      {
        balances: () => ({ sendable }),
        async review(_, { amount, maxFee } = {}) {
          if (amount === undefined) return { kind: 'amountNeeded', method: 'lightning', maxAmount };
          if (amount > routable) throw new LeydenError('noRoute', 'No route.');
          return { kind, amount, fee: amount / 1000n, maxFee };
        },
      },
      'a request',
    );
  expect(await all({})).toMatchObject({ amount: 99_900_000n, maxFee: 100_000n });
  expect(await all({ maxAmount: 5_000_000n })).toMatchObject({ amount: 5_000_000n, maxFee: undefined });
  expect(await all({ routable: 99_000_000n })).toMatchObject({ amount: 98_950_000n });
  expect(await all({ kind: 'offer' })).toMatchObject({ amount: 98_950_000n });
  for (const sendable of [0n, 40_000n]) await expect(all({ sendable })).rejects.toThrow('Too little');
});
