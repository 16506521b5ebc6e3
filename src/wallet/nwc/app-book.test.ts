import { expect, test } from 'vitest';
import { memoryStore } from '../../adapters/storage/memory.ts';
import { AppBook, MAX_UNPAID } from './app-book.ts';

test('unpaid invoices are bounded, and only one that has expired makes room', async () => {
  const store = memoryStore();
  const book = await AppBook.load(store, 'app');
  const invoice = (expiresAt) => ({ invoice: 'ln', paymentHash: '00'.repeat(32), amount: 1n, createdAt: 0, expiresAt });
  for (let n = 0; n < MAX_UNPAID; n++) await book.addInvoice(`${n}`, invoice(n === 7 ? 100 : 900), 0);
  await expect(book.addInvoice('more', invoice(900), 100)).rejects.toMatchObject({ code: 'RATE_LIMITED' });
  await book.addInvoice('more', invoice(900), 101);
  await book.markPaid('3');

  const reloaded = await AppBook.load(store, 'app');
  expect(reloaded.unpaid.size).toBe(MAX_UNPAID - 1);
  expect([await reloaded.invoice('7'), await reloaded.invoice('3')]).toEqual([undefined, invoice(900)]);
  await reloaded.erase();
  expect(await (await AppBook.load(store, 'app')).invoice('3')).toBeUndefined();
});
