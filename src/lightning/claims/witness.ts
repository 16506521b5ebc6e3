/** How each kind of output is unlocked: by which key, under which script, and with what else on the stack. */
import { p2wpkhScriptCode } from '../../bitcoin/script.ts';
import { witnessSignature } from '../../bitcoin/sighash.ts';
import { EMPTY } from '../../values/bytes.ts';
import type { SigningKey } from '../keys/signer.ts';
import { FORMATS } from '../transactions/format.ts';
import { anchorScript } from '../transactions/scripts.ts';
import { secondStageWitness } from '../transactions/second-stage.ts';
import type { Claim, ClaimingChannel } from './claim.ts';

export interface Unlocking {
  readonly key: SigningKey;
  readonly scriptCode: Uint8Array;
  /** The whole witness, given our 64-byte signature. */
  witness(signature: Uint8Array): Uint8Array[];
}

/** A low-S signature whose DER form is as long as any can be. */
export const LONGEST_SIGNATURE = Uint8Array.from({ length: 64 }, (_, i) => (i === 32 ? 0x7f : 0xff));

const TRUE = Uint8Array.of(1);

const byScript = (key: SigningKey, script: Uint8Array, ...stack: Uint8Array[]): Unlocking => ({
  key,
  scriptCode: script,
  witness: (signature) => [witnessSignature(signature), ...stack, script],
});

/** For a commitment, this unlocks our anchor: the only input of that claim which is ours to arrange. */
export function unlockingOf({ terms, funding }: ClaimingChannel, claim: Claim): Unlocking {
  switch (claim.kind) {
    case 'commitment':
      return byScript({ kind: 'funding' }, anchorScript(funding.keys.holder));
    case 'holderHtlc': {
      const { scriptCode, sighashType } = claim.secondStage;
      const theirs = { other: claim.counterpartySignature, otherSighashType: sighashType };
      return {
        key: { kind: 'htlc', commitmentPoint: claim.commitmentPoint },
        scriptCode,
        witness: (owner) => secondStageWitness(scriptCode, { owner, ...theirs }, claim.preimage),
      };
    }
    case 'counterpartyHtlc':
      return byScript(
        { kind: 'htlc', commitmentPoint: claim.commitmentPoint },
        claim.witnessScript,
        claim.preimage ?? EMPTY,
      );
    case 'revokedBalance':
    case 'revokedHtlc':
      return byScript(
        { kind: 'revocation', commitmentSecret: claim.commitmentSecret },
        claim.witnessScript,
        claim.kind === 'revokedHtlc' ? claim.revocationKey : TRUE,
      );
    case 'delayedBalance':
      return byScript({ kind: 'delayedPayment', commitmentPoint: claim.commitmentPoint }, claim.witnessScript, EMPTY);
    case 'remoteBalance': {
      const { payment } = terms.holder.basepoints;
      const witnessScript = FORMATS[terms.format].toRemoteWitnessScript(payment);
      if (witnessScript) return byScript({ kind: 'payment' }, witnessScript);
      return {
        key: { kind: 'payment' },
        scriptCode: p2wpkhScriptCode(payment),
        witness: (signature) => [witnessSignature(signature), payment],
      };
    }
  }
}

/** The most that the witness can weigh. No item of ours is long enough to need a second byte for its length. */
export const witnessWeight = (unlocking: Unlocking): number =>
  unlocking.witness(LONGEST_SIGNATURE).reduce((sum, item) => sum + 1 + item.length, 1);
