import { expect, test } from 'vitest';
import { listAll } from '../src/node/ports/store.ts';
import { encode, u64 } from '../src/wire/codec.ts';
import { decodeStored, markAsDamaged, record } from '../src/wire/record.ts';

const account = record({ balance: [0, u64] });
const bytesOf = (balance) => encode(account, { balance });
const put = (key, balance) => ({ namespace: 'a', key, value: bytesOf(balance) });
const balanceIn = (bytes) => decodeStored(account, bytes, 'account').balance;

/**
 * What every durable store does about a disk that changes its rows. `create` gives a new database's `open`, and ways to
 * work on it behind the closed store's back: `alter(key, { key?, value? })`, and `age()` to before checksums.
 */
export function storeDamage(create) {
  async function filled() {
    const database = await create();
    const store = await database.open();
    await store.commit([put('x', 1000n), put('y', 2000n), put('z', 3000n)]);
    await store.close();
    return database;
  }

  test('a flipped bit that still parses is not believed, spoils no other row, and is left as it is', async () => {
    const { open, alter } = await filled();
    await alter('y', { value: bytesOf(2001n) });
    await alter('z', { key: 'r' });
    const store = await open();
    const damaged = await store.get('a', 'y');
    expect(() => balanceIn(damaged)).toThrow(
      'The stored account is damaged, and was left as it is. It does not match its checksum.',
    );
    expect(await listAll(store, 'a')).toEqual([
      { key: 'x', value: bytesOf(1000n) },
      { key: 'y', value: markAsDamaged(bytesOf(2001n)) },
      { key: 'r', value: markAsDamaged(bytesOf(3000n)) },
    ]);
    await store.close();

    await alter('y', { value: bytesOf(2000n) });
    const mended = await open();
    expect(balanceIn(await mended.get('a', 'y'))).toBe(2000n);
    await mended.close();
  });

  test('rows from before checksums are read as they are, and have one from their next write', async () => {
    const { open, alter, age } = await filled();
    await age();
    const store = await open();
    expect((await listAll(store, 'a')).map(({ value }) => balanceIn(value))).toEqual([1000n, 2000n, 3000n]);
    await store.commit([put('x', 4000n)]);
    await store.close();

    await alter('x', { value: bytesOf(4001n) });
    const again = await open();
    expect(await again.get('a', 'x')).toEqual(markAsDamaged(bytesOf(4001n)));
    await again.close();
  });
}
