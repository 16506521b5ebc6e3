import { withWitness } from '../src/bitcoin/transaction.ts';
import { paymentHashOf } from '../src/lightning/forwarding/preimage.ts';
import { localSigner } from '../src/lightning/keys/local-signer.ts';
import { deriveNodeKeys } from '../src/lightning/keys/node-keys.ts';
import { signInput } from '../src/lightning/keys/signer.ts';
import { buildCommitment } from '../src/lightning/transactions/commitment.ts';
import { signFundingSpend, withFundingWitness } from '../src/lightning/transactions/funding.ts';
import { secondStageInputs, secondStageWitness } from '../src/lightning/transactions/second-stage.ts';
import { Journal } from '../src/node/journal.ts';
import { MonitorStore } from '../src/node/monitors/monitor-store.ts';
import { seededEntropy } from './seeded-entropy.ts';

/** The seed of the `TestNode` with this name. */
export const seedOf = (name) => seededEntropy(`${name}/seed`)(64);

/** A channel's monitor as `store` has it now. Only reads. */
export async function storedMonitor(store, channelId) {
  const monitors = await new MonitorStore(new Journal(store, { log() {} }, () => {})).load();
  return monitors.find((monitor) => monitor.channelId === channelId);
}

export async function holderSide(store, seed, channelId) {
  const monitor = await storedMonitor(store, channelId);
  if (!monitor) throw new Error(`The store has no monitor of channel ${channelId}.`);
  const signer = localSigner(deriveNodeKeys(seed, 'regtest').channelsKey).channel(monitor.keysId);
  return { monitor, signer, commitment: buildCommitment(monitor, 'holder', monitor.holderCommitment) };
}

/** The current holder commitment in `store`, fully signed. Kept while the channel moves on, it is a revoked one. */
export async function signedCommitment(store, seed, channelId) {
  const { monitor, signer, commitment } = await holderSide(store, seed, channelId);
  return withFundingWitness(monitor.funding, commitment.tx, {
    holder: signFundingSpend(signer, monitor.funding, commitment.tx),
    counterparty: monitor.holderCommitment.signature,
  });
}

/**
 * The signed second-stage transactions of that commitment, as `{ htlc, tx }` in the order of its outputs: a timeout for
 * each of its owner's offers, and a success for each other HTLC whose preimage the monitor or `preimages` holds.
 * With anchors they pay no fee, so only `mineExactly` takes them. `batched` joins them as anchors allow.
 */
export async function signedSecondStages(store, seed, channelId, preimages = []) {
  const { monitor, signer, commitment } = await holderSide(store, seed, channelId);
  const known = [...preimages, ...monitor.preimages.map(({ preimage }) => preimage)];
  const key = { kind: 'htlc', commitmentPoint: commitment.point };
  return secondStageInputs(monitor.terms, commitment).flatMap((input, i) => {
    const { htlc } = commitment.htlcOutputs[i];
    const isOffered = htlc.offerer === 'holder';
    const preimage = isOffered ? undefined : known.find((each) => paymentHashOf(each) === htlc.paymentHash);
    if (!isOffered && !preimage) return [];
    const signInto = (tx, inputIndex) => {
      const owner = signInput(signer, key, { ...input, tx, inputIndex, sighashType: 1 });
      const other = monitor.holderCommitment.htlcSignatures[i];
      const signatures = { owner, other, otherSighashType: input.sighashType };
      return withWitness(tx, inputIndex, secondStageWitness(input.scriptCode, signatures, preimage));
    };
    return [{ htlc, tx: signInto(input.tx, 0), signInto }];
  });
}

/** One transaction for several of `signedSecondStages` of an anchor channel. They must share a locktime. */
export function batched(stages) {
  const inputs = stages.flatMap(({ tx }) => tx.inputs);
  const outputs = stages.flatMap(({ tx }) => tx.outputs);
  return stages.reduce((tx, { signInto }, i) => signInto(tx, i), { ...stages[0].tx, inputs, outputs });
}
