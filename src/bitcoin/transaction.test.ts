import { RawTx } from '@scure/btc-signer';
import bitcore from 'bitcore-lib';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { anyTransaction } from '../../test/arbitrary-transactions.ts';
import { fromHex, toHex } from '../values/bytes.ts';
import { decode, encode } from '../wire/codec.ts';
import { baseSizeOf, isCoinbase, spending, transaction, txidOf, weightOf, withWitness } from './transaction.ts';

const options = { seed: 1746, numRuns: 150 };

function scureBytes(tx, segwitFlag) {
  return RawTx.encode({
    version: tx.version,
    segwitFlag,
    inputs: tx.inputs.map(({ outpoint, scriptSig, sequence }) => ({
      txid: fromHex(outpoint.txid),
      index: outpoint.index,
      finalScriptSig: scriptSig,
      sequence,
    })),
    outputs: tx.outputs,
    witnesses: segwitFlag ? tx.inputs.map(({ witness }) => witness) : undefined,
    lockTime: tx.locktime,
  });
}

test('bytes, size and weight agree with @scure/btc-signer, and the id with bitcore', () => {
  const property = fc.property(anyTransaction, (tx) => {
    const base = scureBytes(tx, false);
    const whole = tx.inputs.some(({ witness }) => witness.length > 0) ? scureBytes(tx, true) : base;
    expect(toHex(encode(transaction, tx))).toBe(toHex(whole));
    expect(decode(transaction, whole)).toEqual(tx);
    expect([baseSizeOf(tx), weightOf(tx)]).toEqual([base.length, 3 * base.length + whole.length]);
    expect(txidOf(tx)).toBe(new bitcore.Transaction(toHex(base)).id);
  });
  fc.assert(property, options);
});

test('damaged bytes are refused as malformed, or are exactly what they decode to', () => {
  const property = fc.property(anyTransaction, fc.nat(), fc.nat(255), (tx, place, byte) => {
    const good = encode(transaction, tx);
    expect(() => decode(transaction, good.subarray(0, place % good.length))).toThrow(
      expect.objectContaining({ code: 'malformed' }),
    );
    const damaged = good.with(place % good.length, byte);
    let outcome = '';
    try {
      outcome = toHex(encode(transaction, decode(transaction, damaged)));
    } catch (error) {
      outcome = error.code;
    }
    expect(['malformed', toHex(damaged)]).toContain(outcome);
  });
  fc.assert(property, options);
});

const input = `${'11'.repeat(36)}00ffffffff`;

test.each([
  ['a segwit marker with no witness', `02000000000101${input}000000000000`, /no witness/],
  ['an unknown flag', `02000000000201${input}000000000000`, /unknown flag/],
  ['a count that is not minimal', `02000000fd0100${input}0000000000`, /minimally/],
  ['a count beyond any block', `02000000${'ff'.repeat(9)}`, /larger than any block/],
])('%s is refused', (_, hex, reason) => {
  expect(() => decode(transaction, fromHex(hex))).toThrow(reason);
});

const from = (txid, index) => ({ version: 2, inputs: [spending({ txid, index }, 0)], outputs: [], locktime: 0 });

test('a witness changes the weight and not the id', () => {
  const unsigned = from('11'.repeat(32), 0);
  const signed = withWitness(unsigned, 0, [new Uint8Array(10)]);
  expect([txidOf(signed), weightOf(signed)]).toEqual([txidOf(unsigned), weightOf(unsigned) + 14]);
});

test('only the null outpoint makes a coinbase', () => {
  const candidates = [from('00'.repeat(32), 0xffffffff), from('00'.repeat(32), 0), from('01'.repeat(32), 0xffffffff)];
  expect(candidates.map(isCoinbase)).toEqual([true, false, false]);
});
