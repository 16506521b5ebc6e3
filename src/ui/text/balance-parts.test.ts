import { expect, test } from 'vitest';
import { splitBalance } from './balance-parts.ts';

const NOTHING = {
  ...{ lightning: 0n, sendable: 0n, receivable: 0n, opening: 0n, closing: 0n },
  ...{ onchainConfirmed: 0n, onchainUnconfirmed: 0n, onchainSpendable: 0n, onchainReserve: 0n },
};
const kinds = (balances) => splitBalance({ ...NOTHING, ...balances }).parts.map(({ kind }) => kind);

test('the total is the sum of the lines as shown, and counts nothing twice', () => {
  const { total } = splitBalance({
    ...NOTHING,
    ...{ lightning: 600_000_900n, sendable: 590_000_000n, opening: 20_000_000n, closing: 3_000_900n },
    ...{ onchainConfirmed: 400n, onchainReserve: 25_000n, onchainUnconfirmed: 50n },
  });
  expect(total).toBe(623_450_000n);
});

test('a line is left out unless it says something', () => {
  expect(kinds({ onchainReserve: 25_000n })).toEqual(['lightning', 'onchain']);
  expect(kinds({ lightning: 5000n, closing: 1000n })).toEqual(['lightning', 'sendable', 'onchain', 'closing']);
});
