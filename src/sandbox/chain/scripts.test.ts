import { describe, expect, test } from 'vitest';
import { coinOf, spend, stillChain } from '../../../test/play-coins.ts';
import { assemble, p2wpkh, p2wpkhScriptCode, p2wsh } from '../../bitcoin/script.ts';
import { SIGHASH_ALL, SIGHASH_SINGLE_ANYONECANPAY, sighash, witnessSignature } from '../../bitcoin/sighash.ts';
import { withWitness } from '../../bitcoin/transaction.ts';
import { publicKey, sign } from '../../crypto/index.ts';
import { EMPTY, fromHex, toHex } from '../../values/bytes.ts';

const [alice, bob] = [new Uint8Array(32).fill(1), new Uint8Array(32).fill(2)];
const ORDER = 0xfffffffffffffffffffffffffffffffebaaedce6af48a03bbfd25e8cd0364141n;

const signatureOf = (tx, scriptCode, secret, { amount = 100_000n, sighashType = SIGHASH_ALL } = {}) =>
  sign(sighash({ tx, inputIndex: 0, scriptCode, amount, sighashType }), secret);

describe.each(['bitcore', 'leyden'])('with signatures checked by %s', (signatures) => {
  function funded(script, options) {
    const { chain } = stillChain({ signatures });
    const coin = coinOf(chain.faucet(script, 100_000n));
    chain.mine(10);
    const tx = spend(coin, options);
    return { chain, coin, tx, submit: (...stack) => chain.submit(withWitness(tx, 0, stack)) };
  }

  test('P2WPKH needs the right key, signing the right amount', () => {
    const key = publicKey(alice);
    const { chain, tx, submit } = funded(p2wpkh(key));
    const signed = (secret, options) => witnessSignature(signatureOf(tx, p2wpkhScriptCode(key), secret, options));
    expect(() => submit(signed(bob), key)).toThrow(/^mandatory-script/);
    expect(() => submit(signed(alice, { amount: 100_001n }), key)).toThrow(/^mandatory-script/);
    submit(signed(alice), key);
    expect(chain.mempool()).toHaveLength(1);
  });

  test('2-of-2 needs both signatures, in order', () => {
    const script = assemble(2, publicKey(alice), publicKey(bob), 2, 'CHECKMULTISIG');
    const { chain, tx, submit } = funded(p2wsh(script));
    const sighashType = SIGHASH_SINGLE_ANYONECANPAY;
    const first = witnessSignature(signatureOf(tx, script, alice));
    const second = witnessSignature(signatureOf(tx, script, bob, { sighashType }), sighashType);
    expect(() => submit(EMPTY, second, first, script)).toThrow(/^mandatory-script/);
    expect(() => submit(EMPTY, first, EMPTY, script)).toThrow(/^mandatory-script/);
    submit(EMPTY, first, second, script);
    expect(chain.mempool()).toHaveLength(1);
  });

  test('a high S is not relayed, but can be mined', () => {
    const script = assemble(publicKey(alice), 'CHECKSIG');
    const { chain, tx, submit } = funded(p2wsh(script));
    const signature = signatureOf(tx, script, alice);
    signature.set(fromHex((ORDER - BigInt(`0x${toHex(signature.subarray(32))}`)).toString(16)), 32);
    expect(() => submit(witnessSignature(signature), script)).toThrow(/^non-mandatory-script.*HIGH_S/);
    expect(chain.mineExactly([withWitness(tx, 0, [witnessSignature(signature), script])]).transactions).toHaveLength(2);
  });

  test.each([
    ['CHECKSEQUENCEVERIFY', 5, 'sequence'],
    ['CHECKLOCKTIMEVERIFY', 105, 'locktime'],
  ])('%s binds the transaction', (opcode, value, field) => {
    const script = assemble(value, opcode);
    const { chain, coin, submit } = funded(p2wsh(script), { [field]: value - 1 });
    expect(() => submit(script)).toThrow(/UNSATISFIED_LOCKTIME/);
    chain.submit(withWitness(spend(coin, { [field]: value }), 0, [script]));
  });

  test('an oversized witness item, or a branch that is not minimal, is not relayed', () => {
    const script = assemble('IF', 1, 'ELSE', 1, 'ENDIF');
    const { submit } = funded(p2wsh(script));
    expect(() => submit(new Uint8Array(81), script)).toThrow(/^bad-witness-nonstandard/);
    expect(() => submit(Uint8Array.of(2), script)).toThrow(/^non-mandatory-script.*MINIMALIF/);
    submit(Uint8Array.of(1), script);
  });
});
