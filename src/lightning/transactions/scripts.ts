/** The witness scripts of a commitment's outputs (BOLT 3). "Offered" and "received" are as its owner sees them. */
import { ripemd160 } from '@noble/hashes/legacy.js';
import { assemble, hash160, type ScriptItem } from '../../bitcoin/script.ts';
import type { CommitmentKeys, RevocableKeys } from '../../crypto/index.ts';
import { fromHex } from '../../values/bytes.ts';
import type { PaymentHash } from '../../values/ids.ts';
import { remembered } from '../../values/remembered.ts';
import { FORMATS, type FormatName } from './format.ts';

/** `to_local`, and the output of a second-stage transaction: the owner's after `delay`, or the other's if revoked. */
export function revocableScript(keys: RevocableKeys, delay: number): Uint8Array {
  // biome-ignore format: laid out as the script reads
  return assemble(
    'IF', keys.revocation,
    'ELSE', delay, 'CHECKSEQUENCEVERIFY', 'DROP', keys.ownerDelayed,
    'ENDIF', 'CHECKSIG',
  );
}

/** Spendable by one side at once, and by anyone after 16 blocks. */
export const anchorScript = (fundingKey: Uint8Array): Uint8Array =>
  assemble(fundingKey, 'CHECKSIG', 'IFDUP', 'NOTIF', 16, 'CHECKSEQUENCEVERIFY', 'ENDIF');

const checkPreimage = (paymentHash: PaymentHash): ScriptItem[] => [
  'HASH160',
  ripemd160(fromHex(paymentHash)),
  'EQUALVERIFY',
];

const checkBothSignatures = (keys: CommitmentKeys): ScriptItem[] => [2, 'SWAP', keys.ownerHtlc, 2, 'CHECKMULTISIG'];

const revocationHash = remembered((keys: CommitmentKeys) => hash160(keys.revocation));

/** Lets the revocation key take the output, and otherwise branches on whether the witness holds 32 bytes. */
function htlcScript(format: FormatName, keys: CommitmentKeys, branches: ScriptItem[]): Uint8Array {
  // biome-ignore format: laid out as the script reads
  return assemble(
    'DUP', 'HASH160', revocationHash(keys), 'EQUAL',
    'IF', 'CHECKSIG',
    'ELSE', keys.otherHtlc, 'SWAP', 'SIZE', 32, 'EQUAL', ...branches, ...FORMATS[format].htlcScriptSuffix,
    'ENDIF',
  );
}

export function offeredHtlcScript(format: FormatName, keys: CommitmentKeys, paymentHash: PaymentHash): Uint8Array {
  // biome-ignore format: laid out as the script reads
  return htlcScript(format, keys, [
    'NOTIF', 'DROP', ...checkBothSignatures(keys),
    'ELSE', ...checkPreimage(paymentHash), 'CHECKSIG',
    'ENDIF',
  ]);
}

export function receivedHtlcScript(
  format: FormatName,
  keys: CommitmentKeys,
  paymentHash: PaymentHash,
  cltvExpiry: number,
): Uint8Array {
  // biome-ignore format: laid out as the script reads
  return htlcScript(format, keys, [
    'IF', ...checkPreimage(paymentHash), ...checkBothSignatures(keys),
    'ELSE', 'DROP', cltvExpiry, 'CHECKLOCKTIMEVERIFY', 'DROP', 'CHECKSIG',
    'ENDIF',
  ]);
}
