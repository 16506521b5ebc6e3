/** All that differs between the commitment formats. */
import { assemble, p2wpkh, p2wsh, type ScriptItem } from '../../bitcoin/script.ts';
import { SIGHASH_ALL, SIGHASH_SINGLE_ANYONECANPAY, type SighashType } from '../../bitcoin/sighash.ts';
import { type Sat, sat } from '../../values/amounts.ts';

export type FormatName = 'staticRemoteKey' | 'anchors';

export interface Format {
  /** The expected weight of a commitment without HTLCs. */
  readonly commitmentWeight: number;
  /** The weights for which second-stage transactions pay out of the HTLC: none, where they bring their own fee. */
  readonly htlcFeeWeight: { readonly timeout: number; readonly success: number };
  /** The value of each of the two anchors; zero where there are none. */
  readonly anchorAmount: Sat;
  /** The sequence with which an HTLC or `to_remote` output is spent. 1 keeps such spends from pinning the commitment. */
  readonly spendSequence: number;
  /** What the other side's signature on a second-stage transaction commits to. */
  readonly htlcSighashType: SighashType;
  /** Ends the branch of an HTLC script that is not for revocation. */
  readonly htlcScriptSuffix: readonly ScriptItem[];
  /** The witness script of `to_remote`, or `undefined` where that is a plain P2WPKH output. */
  toRemoteWitnessScript(paymentKey: Uint8Array): Uint8Array | undefined;
}

export const FORMATS: Readonly<Record<FormatName, Format>> = {
  staticRemoteKey: {
    commitmentWeight: 724,
    htlcFeeWeight: { timeout: 663, success: 703 },
    anchorAmount: sat(0),
    spendSequence: 0,
    htlcSighashType: SIGHASH_ALL,
    htlcScriptSuffix: [],
    toRemoteWitnessScript: () => undefined,
  },
  anchors: {
    commitmentWeight: 1124,
    htlcFeeWeight: { timeout: 0, success: 0 },
    anchorAmount: sat(330),
    spendSequence: 1,
    htlcSighashType: SIGHASH_SINGLE_ANYONECANPAY,
    htlcScriptSuffix: [1, 'CHECKSEQUENCEVERIFY', 'DROP'],
    toRemoteWitnessScript: (paymentKey) => assemble(paymentKey, 'CHECKSIGVERIFY', 1, 'CHECKSEQUENCEVERIFY'),
  },
};

/** Whether a child transaction can raise the commitment's fee, so that the agreed feerate matters little. */
export const hasAnchors = (format: FormatName): boolean => FORMATS[format].anchorAmount > 0n;

/** The output script that pays the side which did not broadcast the commitment. */
export function toRemoteScript(format: FormatName, paymentKey: Uint8Array): Uint8Array {
  const witnessScript = FORMATS[format].toRemoteWitnessScript(paymentKey);
  return witnessScript ? p2wsh(witnessScript) : p2wpkh(paymentKey);
}
