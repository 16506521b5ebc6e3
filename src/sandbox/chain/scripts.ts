/** Script checks by bitcore-lib, so that Leyden never marks its own scripts. */
import { createRequire } from 'node:module';
import { type Transaction, type TxOutput, transaction } from '../../bitcoin/transaction.ts';
import { sha256, verify } from '../../crypto/index.ts';
import { toHex } from '../../values/bytes.ts';
import { messageOf, present } from '../../values/errors.ts';
import { encode } from '../../wire/codec.ts';
import { Rejection } from './rejection.ts';

/**
 * Who does the curve arithmetic: bitcore-lib, at tens of milliseconds a signature, or Leyden, for long runs.
 * Either way bitcore-lib runs the script and computes the hash that is signed.
 */
export type SignatureChecker = 'bitcore' | 'leyden';

/** The rules of a block, or the stricter ones of relay. */
export type Rules = 'consensus' | 'relay';

interface BitcoreScript {
  toBuffer(): Buffer;
}
interface BitcoreSignature {
  readonly nhashtype: number;
  readonly r: { toBuffer(options: { size: number }): Buffer };
  readonly s: BitcoreSignature['r'];
}
interface BitcoreTransaction {
  readonly inputs: { readonly script: BitcoreScript; output: unknown; getWitnesses(): Buffer[] }[];
  checkEcdsaSignature(
    signature: BitcoreSignature,
    key: Buffer,
    index: number,
    code: BitcoreScript,
    sats: number,
  ): boolean;
}
interface BitcoreWriter {
  writeVarintNum(value: number): BitcoreWriter;
  write(bytes: Buffer): BitcoreWriter;
  toBuffer(): Buffer;
}
/** The part of the library that we use; it ships no types. */
interface Bitcore {
  readonly Script: (new (
    bytes: Buffer,
  ) => BitcoreScript) & {
    readonly Interpreter: Readonly<Record<`SCRIPT_VERIFY_${string}`, number>> &
      (new () => {
        readonly errstr: string;
        checkPubkeyEncoding(key: Buffer): boolean;
        verify(
          scriptSig: BitcoreScript,
          script: BitcoreScript,
          tx: BitcoreTransaction,
          index: number,
          flags: number,
          witness: Buffer[],
          sats: number,
        ): boolean;
      });
  };
  readonly Transaction: (new (
    bytes: Buffer,
  ) => BitcoreTransaction) & {
    readonly Output: new (output: { script: BitcoreScript; satoshis: number }) => unknown;
    readonly SighashWitness: {
      sighash(tx: BitcoreTransaction, type: number, index: number, code: Buffer, amount: Buffer): Buffer;
    };
  };
  readonly PublicKey: { fromBuffer(key: Buffer): unknown };
  readonly encoding: { readonly BufferWriter: new () => BitcoreWriter };
}

const load = createRequire(import.meta.url);

const CONSENSUS_FLAGS = [
  'P2SH',
  'DERSIG',
  'NULLDUMMY',
  'CHECKLOCKTIMEVERIFY',
  'CHECKSEQUENCEVERIFY',
  'WITNESS',
  'TAPROOT',
];
/** Without CLEANSTACK, which bitcore-lib gets wrong for witness spends. Those must leave a clean stack anyway. */
const RELAY_FLAGS = [
  ...CONSENSUS_FLAGS,
  'STRICTENC',
  'LOW_S',
  'MINIMALDATA',
  'MINIMALIF',
  'NULLFAIL',
  'WITNESS_PUBKEYTYPE',
];

/** The first input whose script fails, and why; or `undefined` if all pass. */
function interpret(
  tx: Transaction,
  spent: readonly TxOutput[],
  flagNames: readonly string[],
  checker: SignatureChecker,
): string | undefined {
  const { Script, Transaction, PublicKey, encoding }: Bitcore = load('bitcore-lib');
  const flags = flagNames.reduce((all, name) => all | present(Script.Interpreter[`SCRIPT_VERIFY_${name}`], name), 0);
  const parseKey = PublicKey.fromBuffer;
  try {
    const parsed = new Transaction(Buffer.from(encode(transaction, tx)));
    const inputs = parsed.inputs.map((input, index) => {
      const { script, amount } = present(spent[index], 'a spent output');
      const output = { script: new Script(Buffer.from(script)), satoshis: Number(amount) };
      input.output = new Transaction.Output(output);
      return { input, ...output };
    });
    if (checker === 'leyden') {
      // Parsing a key costs bitcore-lib a scalar multiplication, and it offers no hook. Nothing else runs meanwhile.
      PublicKey.fromBuffer = (key) => key;
      parsed.checkEcdsaSignature = ({ r, s, nhashtype }, key, index, script, sats) => {
        const amount = Buffer.alloc(8);
        amount.writeBigUInt64LE(BigInt(sats));
        const code = script.toBuffer();
        const sizedCode = new encoding.BufferWriter().writeVarintNum(code.length).write(code).toBuffer();
        const hash = Transaction.SighashWitness.sighash(parsed, nhashtype, index, sizedCode, amount);
        return verify(Buffer.concat([r.toBuffer({ size: 32 }), s.toBuffer({ size: 32 })]), hash, key);
      };
    }
    for (const [index, { input, script, satoshis }] of inputs.entries()) {
      const interpreter = new Script.Interpreter();
      if (checker === 'leyden')
        interpreter.checkPubkeyEncoding = (key) => key.length === 33 && (key[0] === 2 || key[0] === 3);
      if (!interpreter.verify(input.script, script, parsed, index, flags, [...input.getWitnesses()], satoshis)) {
        return `Input ${index} fails with ${interpreter.errstr || 'an invalid signature'}.`;
      }
    }
    return undefined;
  } catch (error) {
    return `A script cannot be run (${messageOf(error)}).`;
  } finally {
    PublicKey.fromBuffer = parseKey;
  }
}

/** Why a transaction fails each set of rules, if it does. */
type Verdict = Partial<Record<Rules, string>>;

function judge(tx: Transaction, spent: readonly TxOutput[], checker: SignatureChecker): Verdict {
  // The quick check knows only segwit version 0 signatures, so its "no" is never the last word.
  if (checker === 'leyden' && interpret(tx, spent, RELAY_FLAGS, 'leyden') === undefined) return {};
  const relay = interpret(tx, spent, RELAY_FLAGS, 'bitcore');
  return relay === undefined ? {} : { relay, consensus: interpret(tx, spent, CONSENSUS_FLAGS, 'bitcore') };
}

const MAX_VERDICTS = 10_000;

/** Throws a `Rejection` unless every input may spend its output in `spent`. */
export type ScriptCheck = (tx: Transaction, spent: readonly TxOutput[], rules: Rules) => void;

/** A check that remembers its verdicts, since nodes broadcast the same transaction again and again. */
export function scriptCheck(checker: SignatureChecker): ScriptCheck {
  const verdicts = new Map<string, Verdict>();
  return (tx, spent, rules) => {
    // The bytes cover the witnesses, and through the outpoints the spent outputs too.
    const key = toHex(sha256(encode(transaction, tx)));
    const verdict = verdicts.get(key) ?? judge(tx, spent, checker);
    if (verdicts.size >= MAX_VERDICTS) verdicts.clear();
    verdicts.set(key, verdict);
    if (verdict.consensus) throw new Rejection('mandatory-script-verify-flag-failed', verdict.consensus);
    if (rules === 'relay' && verdict.relay) throw new Rejection('non-mandatory-script-verify-flag', verdict.relay);
  };
}
