/** Tells apart the transactions that can spend a funding output. */
import { p2wsh } from '../../bitcoin/script.ts';
import { type Transaction, txidOf } from '../../bitcoin/transaction.ts';
import { type CommitmentKeys, publicKey } from '../../crypto/index.ts';
import { toSat } from '../../values/amounts.ts';
import { equalBytes, toHex } from '../../values/bytes.ts';
import { revocationSecret, revokedCount } from '../keys/revocations.ts';
import {
  buildCommitment,
  type Commitment,
  commitmentKeys,
  commitmentNumberOf,
  type HtlcOutput,
  htlcWitnessScript,
} from '../transactions/commitment.ts';
import { toRemoteScript } from '../transactions/format.ts';
import type { Htlc } from '../transactions/ledger.ts';
import { revocableScript } from '../transactions/scripts.ts';
import type { Side, Terms } from '../transactions/terms.ts';
import { factsOf, spendsFunding } from './facts.ts';
import type { ChannelMonitor } from './state.ts';

export interface RevokedSpend {
  readonly kind: 'revoked';
  readonly secret: Uint8Array;
  readonly keys: CommitmentKeys;
  readonly htlcOutputs: readonly HtlcOutput[];
}

export type FundingSpend =
  | { readonly kind: 'cooperative' }
  /** Ours, or either of the counterparty's that it has not revoked. */
  | { readonly kind: 'valid'; readonly commitment: Commitment }
  | RevokedSpend
  /** A commitment that we cannot rebuild: an old one of our own, or one from a future that our data has lost. */
  | { readonly kind: 'unknown'; readonly number: number; readonly isNewer: boolean };

const paysTo = (tx: Transaction, script: Uint8Array): boolean =>
  tx.outputs.some((output) => equalBytes(output.script, script));

/** Whether `tx` has the `to_remote` of `side`, which marks it as the other side's commitment. */
export const hasToRemote = (terms: Terms, side: Side, tx: Transaction): boolean =>
  paysTo(tx, toRemoteScript(terms.format, terms[side].basepoints.payment));

/** A revoked commitment's balances are not kept, so its HTLC outputs are found by script and amount. */
function findHtlcOutputs(terms: Terms, keys: CommitmentKeys, htlcs: readonly Htlc[], tx: Transaction): HtlcOutput[] {
  const candidates = new Map<string, Omit<HtlcOutput, 'index'>[]>();
  // BOLT 3 orders identical outputs by expiry.
  for (const htlc of htlcs.toSorted((a, b) => a.cltvExpiry - b.cltvExpiry)) {
    const witnessScript = htlcWitnessScript(terms, 'counterparty', keys, htlc);
    const key = `${toSat(htlc.amount)}/${toHex(p2wsh(witnessScript))}`;
    candidates.set(key, [...(candidates.get(key) ?? []), { htlc, witnessScript }]);
  }
  return tx.outputs.flatMap(({ amount, script }, index) => {
    const found = candidates.get(`${amount}/${toHex(script)}`)?.shift();
    return found ? [{ ...found, index }] : [];
  });
}

function asRevoked(monitor: ChannelMonitor, number: number, tx: Transaction): RevokedSpend | undefined {
  const { terms } = monitor;
  const secret = revocationSecret(monitor.revocations, number);
  if (!secret) return undefined;
  const keys = commitmentKeys(terms, 'counterparty', publicKey(secret));
  const htlcs = factsOf(monitor).revoked.find((each) => each.number === number)?.htlcs ?? [];
  const htlcOutputs = findHtlcOutputs(terms, keys, htlcs, tx);
  // Both sides number their commitments alike, so only the outputs say whose this is.
  const isTheirs =
    htlcOutputs.length > 0 ||
    hasToRemote(terms, 'holder', tx) ||
    paysTo(tx, p2wsh(revocableScript(keys, terms.counterparty.delay)));
  return isTheirs ? { kind: 'revoked', secret, keys, htlcOutputs } : undefined;
}

function isNewer({ terms, holderCommitment, revocations }: ChannelMonitor, number: number, tx: Transaction): boolean {
  if (number >= holderCommitment.number || hasToRemote(terms, 'holder', tx)) return true;
  return !hasToRemote(terms, 'counterparty', tx) && number > revokedCount(revocations);
}

/** The number of the `RevokedCommitment` that has to be recalled before `tx` can be recognised in full. */
export function numberToRecall(monitor: ChannelMonitor, tx: Transaction): number | undefined {
  const number = spendsFunding(monitor, tx) ? commitmentNumberOf(monitor.terms, tx) : undefined;
  return number !== undefined && number < revokedCount(monitor.revocations) ? number : undefined;
}

export function recognise(monitor: ChannelMonitor, tx: Transaction): FundingSpend {
  const number = commitmentNumberOf(monitor.terms, tx);
  if (number === undefined) return { kind: 'cooperative' };
  const valid = [
    { owner: 'holder', state: monitor.holderCommitment } as const,
    ...monitor.counterpartyCommitments.map((state) => ({ owner: 'counterparty', state }) as const),
  ];
  const commitment = valid
    .filter(({ state }) => state.number === number)
    .map(({ owner, state }) => buildCommitment(monitor, owner, state))
    .find((each) => txidOf(each.tx) === txidOf(tx));
  if (commitment) return { kind: 'valid', commitment };
  return asRevoked(monitor, number, tx) ?? { kind: 'unknown', number, isNewer: isNewer(monitor, number, tx) };
}
