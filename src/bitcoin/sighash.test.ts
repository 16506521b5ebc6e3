import { Transaction } from '@scure/btc-signer';
import bitcore from 'bitcore-lib';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { anyAmount, anyTransaction } from '../../test/arbitrary-transactions.ts';
import { concatBytes, toHex } from '../values/bytes.ts';
import { encode } from '../wire/codec.ts';
import { SIGHASH_ALL, SIGHASH_SINGLE_ANYONECANPAY, sighash, witnessSignature } from './sighash.ts';
import { transaction } from './transaction.ts';

const anyType = fc.constantFrom(SIGHASH_ALL, SIGHASH_SINGLE_ANYONECANPAY);
const options = { seed: 1746, numRuns: 150 };
const lenient = { allowUnknownOutputs: true, allowUnknownInputs: true, disableScriptCheck: true };

test('the signed hash is that of @scure/btc-signer, also for an input with no output beside it', () => {
  const anyScript = fc.uint8Array({ maxLength: 300, size: 'max' });
  const property = fc.property(anyTransaction, fc.nat(), anyScript, anyAmount, anyType, (tx, n, code, amount, type) => {
    const inputIndex = n % tx.inputs.length;
    const theirs = Transaction.fromRaw(encode(transaction, tx), lenient).preimageWitnessV0(
      inputIndex,
      code,
      type,
      amount,
    );
    expect(toHex(sighash({ tx, inputIndex, scriptCode: code, amount, sighashType: type }))).toBe(toHex(theirs));
  });
  fc.assert(property, options);
});

test('a signature is the strict DER that bitcore writes, however short or high its numbers', () => {
  const { BN, Signature } = bitcore.crypto;
  const number = fc
    .tuple(fc.uint8Array({ minLength: 32, maxLength: 32 }), fc.nat(31))
    .map(([bytes, zeros]) => bytes.slice().fill(0, 0, zeros % 3 === 0 ? zeros : 0))
    .filter((bytes) => bytes.some((byte) => byte !== 0));
  const property = fc.property(number, number, anyType, (r, s, type) => {
    const der = new Signature(BN.fromBuffer(Buffer.from(r)), BN.fromBuffer(Buffer.from(s))).toDER();
    expect(toHex(witnessSignature(concatBytes(r, s), type))).toBe(toHex(Uint8Array.of(...der, type)));
  });
  fc.assert(property, options);
});
