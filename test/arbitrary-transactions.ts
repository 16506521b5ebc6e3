import fc from 'fast-check';
import { MAX_MONEY } from '../src/values/amounts.ts';
import { toHex } from '../src/values/bytes.ts';

const u32 = fc.integer({ min: 0, max: 0xffffffff });
/** Long enough, at times, to need a three-byte length. */
const data = fc.oneof(fc.uint8Array({ maxLength: 40 }), fc.uint8Array({ minLength: 250, maxLength: 256 }));

export const anyAmount = fc.bigInt({ min: 0n, max: MAX_MONEY });

const input = fc.record({
  outpoint: fc.record({ txid: fc.uint8Array({ minLength: 32, maxLength: 32 }).map(toHex), index: u32 }),
  scriptSig: data,
  sequence: u32,
  witness: fc.oneof(fc.constant([]), fc.array(data, { maxLength: 4 })),
});

/** Well-formed transactions, with and without witnesses. They spend nothing real. */
export const anyTransaction = fc.record({
  version: fc.integer({ min: 1, max: 3 }),
  inputs: fc.array(input, { minLength: 1, maxLength: 4 }),
  outputs: fc.array(fc.record({ amount: anyAmount, script: data }), { minLength: 1, maxLength: 4 }),
  locktime: u32,
});
