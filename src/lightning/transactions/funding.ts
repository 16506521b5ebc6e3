import { assemble, p2wsh } from '../../bitcoin/script.ts';
import { type InputToSign, SIGHASH_ALL, sighash, signatureInWitness, witnessSignature } from '../../bitcoin/sighash.ts';
import { type Outpoint, type Transaction, type TxOutput, withWitness } from '../../bitcoin/transaction.ts';
import { verify, verifyInChannel } from '../../crypto/index.ts';
import type { Sat } from '../../values/amounts.ts';
import { compareBytes, EMPTY } from '../../values/bytes.ts';
import type { ChannelId } from '../../values/ids.ts';
import { remembered } from '../../values/remembered.ts';
import { type ChannelSigner, signInput } from '../keys/signer.ts';
import type { BySide } from './terms.ts';

/** All that depends on the funding output. */
export interface Funding {
  readonly outpoint: Outpoint;
  readonly amount: Sat;
  readonly keys: BySide<Uint8Array>;
}

/** The two sides' values, in the order of their funding keys. */
function inKeyOrder<T>(keys: Funding['keys'], { holder, counterparty }: BySide<T>): [T, T] {
  return compareBytes(keys.holder, keys.counterparty) < 0 ? [holder, counterparty] : [counterparty, holder];
}

const fundingScript = remembered((keys: Funding['keys']) => assemble(2, ...inKeyOrder(keys, keys), 2, 'CHECKMULTISIG'));

export const fundingOutput = ({ amount, keys }: Omit<Funding, 'outpoint'>): TxOutput => ({
  amount,
  script: p2wsh(fundingScript(keys)),
});

/** BOLT 2: the funding txid as it is sent, with the output's index mixed into the last two bytes. */
export function channelIdOf({ txid, index }: Outpoint): ChannelId {
  const sent = (txid.match(/../g) ?? []).reverse().join('');
  const ending = Number.parseInt(sent.slice(-4), 16) ^ index;
  return (sent.slice(0, -4) + ending.toString(16).padStart(4, '0')) as ChannelId;
}

const fundingInput = (funding: Funding, tx: Transaction): InputToSign => ({
  tx,
  inputIndex: 0,
  scriptCode: fundingScript(funding.keys),
  amount: funding.amount,
  sighashType: SIGHASH_ALL,
});

/** Our signature on a commitment or closing transaction. */
export const signFundingSpend = (signer: ChannelSigner, funding: Funding, tx: Transaction, entropy?: Uint8Array) =>
  signInput(signer, { kind: 'funding' }, fundingInput(funding, tx), entropy);

export const isSignedByCounterparty = (funding: Funding, tx: Transaction, signature: Uint8Array): boolean =>
  verifyInChannel(signature, sighash(fundingInput(funding, tx)), funding.keys.counterparty);

/** Whether `tx` carries both sides' signatures, which nobody can forge for a transaction that they did not agree to. */
export const isFullySigned = (funding: Funding, tx: Transaction): boolean =>
  inKeyOrder(funding.keys, funding.keys).every((key, i) => {
    const signature = signatureInWitness(tx.inputs[0]?.witness[i + 1] ?? EMPTY);
    return signature !== undefined && verify(signature, sighash(fundingInput(funding, tx)), key);
  });

/** A commitment or closing transaction, ready to broadcast. */
export function withFundingWitness(funding: Funding, tx: Transaction, signatures: BySide<Uint8Array>): Transaction {
  const ordered = inKeyOrder(funding.keys, signatures).map((signature) => witnessSignature(signature));
  return withWitness(tx, 0, [EMPTY, ...ordered, fundingScript(funding.keys)]);
}
