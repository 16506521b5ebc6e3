/** The outputs that a channel has turned into on chain, and which of them are ours to take. */
import { p2wsh } from '../../bitcoin/script.ts';
import { formatOutpoint, type Outpoint, type TxOutput, txidOf } from '../../bitcoin/transaction.ts';
import type { Sat } from '../../values/amounts.ts';
import { equalBytes } from '../../values/bytes.ts';
import { present } from '../../values/errors.ts';
import { remembered } from '../../values/remembered.ts';
import type { Claim } from '../claims/claim.ts';
import { type Commitment, commitmentKeys, type HtlcOutput } from '../transactions/commitment.ts';
import { toRemoteScript } from '../transactions/format.ts';
import type { Htlc } from '../transactions/ledger.ts';
import { revocableScript } from '../transactions/scripts.ts';
import { secondStageInputs } from '../transactions/second-stage.ts';
import { closingOf, factsOf } from './facts.ts';
import { type FundingSpend, hasToRemote, type RevokedSpend, recognise } from './funding-spend.ts';
import { claimingPreimage, pendingOffers, upstreamExpiryOf } from './htlcs.ts';
import type { ChannelMonitor, ConfirmedTransaction } from './state.ts';

interface Spender extends ConfirmedTransaction {
  readonly inputIndex: number;
}

/** An output whose spend we have to hear of. */
export interface ChannelOutput extends TxOutput {
  readonly outpoint: Outpoint;
  readonly confirmedAt: number;
  readonly spender?: Spender;
  /** Absent if we cannot spend it, as things stand. */
  readonly claim?: Claim;
  readonly htlc?: Htlc;
  /**
   * For an HTLC: whether `spender` is ours. Judged by its outputs, which its Merkle proof covers; otherwise a server
   * could pass a success off as a timeout by changing the witness.
   */
  readonly isWon?: boolean;
}

/** A channel whose funding output is spent in the best chain. */
export interface Settlement {
  readonly closing: ConfirmedTransaction;
  readonly spend: FundingSpend;
  readonly outputs: readonly ChannelOutput[];
}

/** What the functions below work from. */
interface Scene {
  readonly monitor: ChannelMonitor;
  readonly closing: ConfirmedTransaction;
  readonly spenders: ReadonlyMap<string, Spender>;
}

type Located = { readonly outpoint: Outpoint; readonly amount: Sat; readonly confirmedAt: number };
type Describe = (located: Located) => Claim;

const located = ({ outpoint, amount, confirmedAt }: ChannelOutput): Located => ({ outpoint, amount, confirmedAt });

const claimed = (output: ChannelOutput, describe: Describe): ChannelOutput => ({
  ...output,
  claim: describe(located(output)),
});

function outputAt({ spenders }: Scene, { tx, height }: ConfirmedTransaction, index: number): ChannelOutput {
  const outpoint = { txid: txidOf(tx), index };
  const output = present(tx.outputs[index], 'an output');
  return { ...output, outpoint, confirmedAt: height, spender: spenders.get(formatOutpoint(outpoint)) };
}

const outputsTo = (scene: Scene, script: Uint8Array): ChannelOutput[] =>
  scene.closing.tx.outputs.flatMap((output, index) =>
    equalBytes(output.script, script) ? [outputAt(scene, scene.closing, index)] : [],
  );

/** With anchors, second-stage transactions can be merged, but each input's signature binds the output at its index. */
function secondStageOf(scene: Scene, { spender }: ChannelOutput, script: Uint8Array): ChannelOutput | undefined {
  const output = spender?.tx.outputs[spender.inputIndex];
  return output && equalBytes(output.script, script) ? outputAt(scene, spender, spender.inputIndex) : undefined;
}

function remoteBalance(scene: Scene): ChannelOutput[] {
  const { format, holder } = scene.monitor.terms;
  return outputsTo(scene, toRemoteScript(format, holder.basepoints.payment)).map((output) =>
    claimed(output, (at) => ({ ...at, kind: 'remoteBalance' })),
  );
}

/** The script of our delayed outputs in the commitment with this point, and their claim. */
function delayedBalance({ monitor: { terms } }: Scene, commitmentPoint: Uint8Array) {
  const witnessScript = revocableScript(commitmentKeys(terms, 'holder', commitmentPoint), terms.holder.delay);
  const describe: Describe = (at) => ({ ...at, kind: 'delayedBalance', witnessScript, commitmentPoint });
  return { script: p2wsh(witnessScript), claim: (output: ChannelOutput) => claimed(output, describe) };
}

/** An HTLC of a valid commitment. It has a claim if it is our own offer, or if we may use its preimage. */
function validHtlc(
  scene: Scene,
  { htlc, index }: HtlcOutput,
  describe: (base: Located & { preimage?: Uint8Array; cltvExpiry: number; upstreamExpiry?: number }) => Claim,
): ChannelOutput {
  const output = { ...outputAt(scene, scene.closing, index), htlc };
  const preimage = claimingPreimage(scene.monitor, htlc);
  if (htlc.offerer === 'counterparty' && !preimage) return output;
  const times = { preimage, cltvExpiry: htlc.cltvExpiry, upstreamExpiry: upstreamExpiryOf(htlc) };
  return claimed(output, (at) => describe({ ...at, ...times }));
}

function holderOutputs(scene: Scene, commitment: Commitment): ChannelOutput[] {
  const { terms, holderCommitment } = scene.monitor;
  const delayed = delayedBalance(scene, commitment.point);
  const htlcs = secondStageInputs(terms, commitment).flatMap((secondStage, i) => {
    const output = validHtlc(scene, present(commitment.htlcOutputs[i], 'an HTLC output'), (base) => ({
      ...base,
      kind: 'holderHtlc',
      secondStage,
      counterpartySignature: present(holderCommitment.htlcSignatures[i], 'an HTLC signature'),
      commitmentPoint: commitment.point,
    }));
    const next = secondStageOf(scene, output, delayed.script);
    // The counterparty's spends are not pre-signed, so it could pay a token amount to our script.
    const isWon = next !== undefined && next.amount === secondStage.tx.outputs[0]?.amount;
    return isWon ? [{ ...output, isWon }, delayed.claim(next)] : [output];
  });
  return [...outputsTo(scene, delayed.script).map(delayed.claim), ...htlcs];
}

function counterpartyOutputs(scene: Scene, { keys, point, htlcOutputs }: Commitment): ChannelOutput[] {
  const theirScript = p2wsh(revocableScript(keys, scene.monitor.terms.counterparty.delay));
  const htlcs = htlcOutputs.map((each) => {
    const { witnessScript } = each;
    const output = validHtlc(scene, each, (base) => ({
      ...base,
      kind: 'counterpartyHtlc',
      witnessScript,
      commitmentPoint: point,
    }));
    return { ...output, isWon: output.spender && !secondStageOf(scene, output, theirScript) };
  });
  return [...remoteBalance(scene), ...htlcs];
}

function revokedOutputs(scene: Scene, { secret: commitmentSecret, keys, htlcOutputs }: RevokedSpend): ChannelOutput[] {
  const revocable = revocableScript(keys, scene.monitor.terms.counterparty.delay);
  const theirScript = p2wsh(revocable);
  const punish = (output: ChannelOutput) =>
    claimed(output, (at) => ({ ...at, kind: 'revokedBalance', witnessScript: revocable, commitmentSecret }));
  const htlcs = htlcOutputs.flatMap(({ htlc, index, witnessScript }) => {
    const { offerer, cltvExpiry } = htlc;
    const output = claimed({ ...outputAt(scene, scene.closing, index), htlc }, (at) => ({
      ...at,
      kind: 'revokedHtlc',
      witnessScript,
      commitmentSecret,
      revocationKey: keys.revocation,
      offerer,
      cltvExpiry,
    }));
    const next = secondStageOf(scene, output, theirScript);
    return next ? [output, punish(next)] : [{ ...output, isWon: output.spender !== undefined }];
  });
  return [...remoteBalance(scene), ...outputsTo(scene, theirScript).map(punish), ...htlcs];
}

/** Only our balance can be saved. The other outputs are watched while one of them may reveal a preimage of ours. */
function unknownOutputs(scene: Scene, number: number): ChannelOutput[] {
  const { monitor, closing } = scene;
  const point = factsOf(monitor).holderPoints.find((each) => each.number === number)?.point;
  const delayed = point && delayedBalance(scene, point);
  const ours = [...remoteBalance(scene), ...(delayed ? outputsTo(scene, delayed.script).map(delayed.claim) : [])];
  if (pendingOffers(monitor).length === 0) return ours;
  return closing.tx.outputs.map(
    (_, index) => ours.find(({ outpoint }) => outpoint.index === index) ?? outputAt(scene, closing, index),
  );
}

function outputsOf(scene: Scene, spend: FundingSpend): ChannelOutput[] {
  switch (spend.kind) {
    case 'cooperative':
      // It pays the wallet directly.
      return [];
    case 'valid':
      return (spend.commitment.owner === 'holder' ? holderOutputs : counterpartyOutputs)(scene, spend.commitment);
    case 'revoked':
      return revokedOutputs(scene, spend);
    case 'unknown':
      return unknownOutputs(scene, spend.number);
  }
}

/** A monitor never changes once made, and most blocks leave it as it is. */
const settle = remembered((monitor: ChannelMonitor): Settlement => {
  const closing = present(closingOf(monitor), 'the spend of the funding output');
  const spenders = new Map<string, Spender>();
  for (const confirmed of factsOf(monitor).confirmed) {
    for (const [inputIndex, { outpoint }] of confirmed.tx.inputs.entries()) {
      spenders.set(formatOutpoint(outpoint), { ...confirmed, inputIndex });
    }
  }
  const spend = recognise(monitor, closing.tx);
  return { closing, spend, outputs: outputsOf({ monitor, closing, spenders }, spend) };
});

/** `undefined` while the funding output is unspent in the best chain. */
export const settlementOf = (monitor: ChannelMonitor): Settlement | undefined => closingOf(monitor) && settle(monitor);

/** The number of a confirmed commitment that may be our own, if the signer has yet to give us its point. */
export function missingHolderPoint(monitor: ChannelMonitor): number | undefined {
  const { spend, closing } = settlementOf(monitor) ?? {};
  if (spend?.kind !== 'unknown' || !closing || hasToRemote(monitor.terms, 'holder', closing.tx)) return undefined;
  return factsOf(monitor).holderPoints.some(({ number }) => number === spend.number) ? undefined : spend.number;
}
