import fc from 'fast-check';
import * as v from 'valibot';
import { expect, test } from 'vitest';
import { describeVectors } from '../../../test/vectors.ts';
import { publicKey } from '../../crypto/index.ts';
import { toHex, toUtf8 } from '../../values/bytes.ts';
import { openingFee, spreadFee } from './fees.ts';
import { readParams, writeRequest } from './json-rpc.ts';
import { METHODS } from './methods.ts';
import { notificationSigner, signNotification } from './notifications.ts';
import { msatAmount, parseShortChannelId } from './schemas.ts';

describeVectors('lsps/lsps2-examples.json', ({ get_info_result, buy_params, buy_result }) => {
  test('a price is read, and sent back verbatim', () => {
    const [price] = v.parse(METHODS['lsps2.get_info'].result, get_info_result).opening_fee_params_menu;
    const params = { opening_fee_params: price, payment_size_msat: 42_000n };
    expect(JSON.parse(toUtf8(writeRequest('a', 'lsps2.buy', params))).params).toEqual(buy_params);
    expect(readParams('lsps2.buy', buy_params)).toEqual(params);
    expect(v.parse(METHODS['lsps2.buy'].result, buy_result)).toEqual(buy_result);
  });

  test.each([{ surcharge_msat: '1' }, { promise: 'x'.repeat(513) }, { valid_until: 'tomorrow' }, { proportional: -1 }])(
    'a price is refused with a field that is unknown or out of range (%#)',
    (changes) => {
      const menu = { opening_fee_params_menu: [{ ...buy_params.opening_fee_params, ...changes }] };
      expect(v.is(METHODS['lsps2.get_info'].result, menu)).toBe(false);
    },
  );
});

test('amounts and short channel ids keep to their forms', () => {
  for (const amount of [1, '', '-1', '1.5', '0x10', `${2n ** 64n}`]) expect(v.is(msatAmount, amount)).toBe(false);
  expect(parseShortChannelId('539268x845x1')).toBe(0x083a8400034d0001n);
  for (const text of ['16777216x0x0', '0x0x65536', '1x2', '1:2:3']) expect(parseShortChannelId(text)).toBeUndefined();
});

test('the opening fee rounds up, has a minimum, and fails where 64 bits would overflow', () => {
  const price = { min_fee_msat: 546_000n, proportional: 1200 };
  expect([42_000n, 455_000_000n, 455_000_001n].map((size) => openingFee(price, size))).toEqual([
    546_000n,
    546_000n,
    546_001n,
  ]);
  const largest = 2n ** 64n - 1_000_000n;
  expect(openingFee({ ...price, proportional: 1 }, largest)).toBe(18_446_744_073_709n);
  expect(openingFee({ ...price, proportional: 1 }, largest + 1n)).toBeUndefined();
});

test('a fee is spread exactly, over parts that each keep the minimum, whenever that is possible', () => {
  const sum = (amounts) => amounts.reduce((a, b) => a + b, 0n);
  const amount = fc.bigInt(1n, 1_000n);
  const holds = (parts, fee, minimum) => {
    const shares = spreadFee(parts, fee, minimum);
    const isPossible = parts.every((part) => part >= minimum) && sum(parts) - fee >= minimum * BigInt(parts.length);
    if (!shares) return !isPossible;
    return sum(shares) === fee && shares.every((share, index) => share >= 0n && parts[index] - share >= minimum);
  };
  fc.assert(fc.property(fc.array(amount, { maxLength: 5 }), amount, fc.bigInt(1n, 50n), holds), { seed: 52 });
});

test('a notification is signed over its time and its body', () => {
  const secret = new Uint8Array(32).fill(7);
  const signed = signNotification({ method: 'lsps5.payment_incoming' }, 1_683_197_578_395, secret);
  const nodeId = toHex(publicKey(secret));
  expect(signed.timestamp).toBe('2023-05-04T10:52:58.395Z');
  expect(signed.body).toBe('{"jsonrpc":"2.0","method":"lsps5.payment_incoming","params":{}}');
  expect(notificationSigner(signed)).toBe(nodeId);
  const changes = [{ body: '{}' }, { timestamp: '' }, { signature: 'l'.repeat(104) }, { signature: 'y'.repeat(104) }];
  for (const change of changes) expect(notificationSigner({ ...signed, ...change })).not.toBe(nodeId);
});
