import { ripemd160 } from '@noble/hashes/legacy.js';
import { sha256 } from '../crypto/index.ts';
import { feeFor, type Sat } from '../values/amounts.ts';
import { encode, type Writer } from '../wire/cursor.ts';

/** The opcodes that Lightning's scripts and the standard outputs use. */
export const OP = {
  PUSHDATA1: 0x4c,
  IF: 0x63,
  NOTIF: 0x64,
  ELSE: 0x67,
  ENDIF: 0x68,
  RETURN: 0x6a,
  IFDUP: 0x73,
  DROP: 0x75,
  DUP: 0x76,
  SWAP: 0x7c,
  SIZE: 0x82,
  EQUAL: 0x87,
  EQUALVERIFY: 0x88,
  HASH160: 0xa9,
  CHECKSIG: 0xac,
  CHECKSIGVERIFY: 0xad,
  CHECKMULTISIG: 0xae,
  CHECKLOCKTIMEVERIFY: 0xb1,
  CHECKSEQUENCEVERIFY: 0xb2,
} as const;

/** An opcode by name, a number from 0 up, or 2 to 75 bytes of data. */
export type ScriptItem = keyof typeof OP | number | Uint8Array;

/** `OP_1` to `OP_16` follow this byte. */
const SMALL_NUMBER_BASE = 0x50;

/** Little-endian, with the top bit left clear because it is the sign. */
function scriptNumber(value: number): Uint8Array {
  let length = 1;
  while (value >= 256 ** length / 2) length++;
  const bytes = new Uint8Array(length);
  for (let i = 0; i < length; i++) bytes[i] = value / 256 ** i;
  return bytes;
}

function writeScript(writer: Writer, items: readonly ScriptItem[]): void {
  for (const item of items) {
    if (typeof item === 'string') writer.uint(1, OP[item]);
    else if (typeof item === 'number' && item <= 16) writer.uint(1, item === 0 ? 0 : SMALL_NUMBER_BASE + item);
    else {
      const data = typeof item === 'number' ? scriptNumber(item) : item;
      writer.uint(1, data.length);
      writer.bytes(data);
    }
  }
}

const scriptItems = { write: writeScript };

/** Assembles a script, with the minimal pushes that relay policy demands. */
export const assemble = (...items: ScriptItem[]): Uint8Array => encode(scriptItems, items);

export const hash160 = (data: Uint8Array): Uint8Array => ripemd160(sha256(data));

export const p2wsh = (witnessScript: Uint8Array): Uint8Array => assemble(0, sha256(witnessScript));
export const p2wpkh = (publicKey: Uint8Array): Uint8Array => assemble(0, hash160(publicKey));

/** BIP 143: what the signature of a P2WPKH input commits to in place of a witness script. */
export const p2wpkhScriptCode = (publicKey: Uint8Array): Uint8Array =>
  assemble('DUP', 'HASH160', hash160(publicKey), 'EQUALVERIFY', 'CHECKSIG');

/** BIP 141: the version and program of a segwit output, or `undefined` for any other script. */
export function witnessProgram(script: Uint8Array): { version: number; program: Uint8Array } | undefined {
  const [first, length] = script;
  if (first === undefined || length !== script.length - 2 || length < 2 || length > 40) return undefined;
  if (first !== 0 && (first <= SMALL_NUMBER_BASE || first > SMALL_NUMBER_BASE + 16)) return undefined;
  return { version: first === 0 ? 0 : first - SMALL_NUMBER_BASE, program: script.subarray(2) };
}

/** Bitcoin Core's `dustrelayfee` of 3 sat/vB. */
const DUST_FEERATE = 750;

/** The smallest amount that nodes relay in an output with this script: the cost of creating and spending it. */
export function dustThreshold(script: Uint8Array): Sat {
  const size = script[0] === OP.RETURN ? 0 : 9 + script.length + (witnessProgram(script) ? 67 : 148);
  return feeFor(4 * size, DUST_FEERATE);
}
