import { SIGHASH_ALL } from '../../bitcoin/sighash.ts';
import { type Transaction, txidOf } from '../../bitcoin/transaction.ts';
import { present } from '../../values/errors.ts';
import { answered, type ChannelSigner } from '../keys/signer.ts';
import { FORMATS } from '../transactions/format.ts';
import { signFundingSpend, withFundingWitness } from '../transactions/funding.ts';
import type { Package } from './packages.ts';
import { unlockingOf } from './witness.ts';

/** Asks for every signature before giving up on any, so that a slow signer can work on all of them at once. */
function signClaims({ channel, targets }: Package, tx: Transaction, signer: ChannelSigner, entropy: Uint8Array) {
  const questions = targets.map(({ claim }, inputIndex) => {
    const { key, scriptCode, witness } = unlockingOf(channel, claim);
    const amount = claim.kind === 'commitment' ? FORMATS[channel.terms.format].anchorAmount : claim.amount;
    const answer = signer.sign(key, [{ tx, inputIndex, scriptCode, amount, sighashType: SIGHASH_ALL }], entropy);
    return { witness, answer };
  });
  const witnesses = questions.map(({ witness, answer }) =>
    witness(present(answered(answer)[0], "the signer's signature")),
  );
  return { ...tx, inputs: tx.inputs.map((input, i) => ({ ...input, witness: witnesses[i] ?? input.witness })) };
}

/**
 * What to broadcast for an attempt's `tx`: one transaction, or a commitment and its child. The inputs that spend wallet
 * coins are left unsigned. Other `entropy` gives other witnesses, which nodes that have refused or dropped the last
 * ones will look at again. Throws `SignerNotReady`.
 */
export function signPackage(pack: Package, tx: Transaction, signer: ChannelSigner, entropy: Uint8Array): Transaction[] {
  const { commitment, channel } = pack;
  if (!commitment) return [signClaims(pack, tx, signer, entropy)];
  const holder = signFundingSpend(signer, channel.funding, commitment.tx, entropy);
  const signatures = { holder, counterparty: commitment.counterpartySignature };
  const parent = withFundingWitness(channel.funding, commitment.tx, signatures);
  return txidOf(tx) === txidOf(commitment.tx) ? [parent] : [parent, signClaims(pack, tx, signer, entropy)];
}
