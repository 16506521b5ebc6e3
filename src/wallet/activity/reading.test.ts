import { expect, test, vi } from 'vitest';
import { balanceHistory, MAX_ENTRIES } from './balance-history.ts';
import { activityCsv } from './csv.ts';

const HOUR = 3_600_000;

/** `entries` are oldest first, and an hour apart. */
function walletWith(entries, lightning = 0n) {
  const usual = { kind: 'lightning', direction: 'received', status: 'succeeded', amount: 1000n, fee: 0n };
  const wallet = {
    entries,
    lightning,
    read: 0,
    activity: vi.fn(async ({ limit, token = entries.length }) => {
      const [end, start] = [Number(token), Math.max(0, Number(token) - limit)];
      const items = entries
        .slice(start, end)
        .map((entry, i) => ({ id: `entry-${start + i}`, createdAt: (start + i) * HOUR, ...usual, ...entry }));
      wallet.read += items.length;
      return { items: items.reverse(), ...(start > 0 && { next: `${start}` }) };
    }),
    status: () => ({ synced: true }),
    balances: () => ({
      lightning: wallet.lightning,
      opening: 0n,
      closing: 0n,
      onchainConfirmed: 0n,
      onchainUnconfirmed: 0n,
    }),
  };
  return wallet;
}

const chartOf = (wallet) => balanceHistory(wallet, () => wallet.entries.length * HOUR);
const levels = ({ points }) => points.map(({ balance }) => balance).filter((each, i, all) => each !== all[i - 1]);

test('the balance is traced back to an empty wallet, with a gift on opening where it happened', async () => {
  const wallet = walletWith(
    [
      { kind: 'onchain', amount: 1_000_000n },
      { kind: 'channelOpen', direction: 'sent', amount: 999_000n, fee: 1000n },
      { direction: 'sent', status: 'failed', amount: 77n },
      { direction: 'sent', amount: 9000n, fee: 5n },
    ],
    589_995n,
  );
  expect(levels(await chartOf(wallet)())).toEqual([0n, 1_000_000n, 599_000n, 589_995n]);
  expect(await chartOf(walletWith([]))()).toEqual({ points: [], isComplete: true });
});

test('a pending payment that fails leaves the chart', async () => {
  const wallet = walletWith([{ amount: 5000n }, { direction: 'sent', status: 'pending' }, { amount: 10n }], 4010n);
  const chart = chartOf(wallet);
  expect(levels(await chart())).toEqual([0n, 5000n, 4000n, 4010n]);
  wallet.entries[1].status = 'failed';
  wallet.lightning = 5010n;
  expect(levels(await chart())).toEqual([0n, 5000n, 5010n]);
});

test('with 100,000 entries the chart reads a bounded stretch once, and then only what is new', async () => {
  const wallet = walletWith(Array(100_000).fill({}), 100_000_000n);
  const chart = chartOf(wallet);
  expect((await chart()).isComplete).toBe(false);
  expect(wallet.read).toBeLessThan(MAX_ENTRIES + 300);
  wallet.entries.push({});
  Object.assign(wallet, { read: 0, lightning: 100_001_000n });
  const { points, isComplete } = await chart('day');
  expect([wallet.read, isComplete, points[0].balance, points.at(-1).balance]).toEqual([
    5,
    true,
    99_978_000n,
    100_001_000n,
  ]);
});

test('the CSV has exact amounts, and every entry', async () => {
  const wallet = walletWith([
    { direction: 'sent', amount: 21_000_050n, fee: 1n, label: 'Año "1", b' },
    ...Array(600).fill({}),
  ]);
  const lines = (await activityCsv(wallet)).split('\r\n');
  expect(lines).toHaveLength(603);
  expect(lines[0]).toMatch(/^\ufefftime,kind,/);
  expect(lines.at(-2)).toBe(
    '1970-01-01T00:00:00.000Z,lightning,sent,succeeded,-21000.050,0.001,0,"Año ""1"", b",,,,"entry-0",',
  );
});

test.each([
  ['=1+1', `"'=1+1"`],
  ['\t@SUM(A1)', `"' @SUM(A1)"`],
  ['-x', `"'-x"`],
  ['a;=B1', `"a;'=B1"`],
  ['a\r\n=B1', '"a =B1"'],
  ['007', `"'007"`],
  ['1/2', `"'1/2"`],
  ['2 coffees', '"2 coffees"'],
])('in the CSV, %j stays text', async (description, cell) => {
  expect(await activityCsv(walletWith([{ description }]))).toContain(`,,${cell},,`);
});
