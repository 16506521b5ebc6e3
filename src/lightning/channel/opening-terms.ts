/** What we propose in `open_channel` and `accept_channel`, and what we accept in the counterparty's. */
import { greatest, type Msat, msat, type Sat, sat, toMsat } from '../../values/amounts.ts';
import { EMPTY } from '../../values/bytes.ts';
import { type Features, featureSet, supports } from '../../wire/features.ts';
import type { AcceptChannel, OpenChannel } from '../../wire/messages/channel.ts';
import { answered } from '../keys/signer.ts';
import type { FormatName } from '../transactions/format.ts';
import { commitmentCost, type Ledger } from '../transactions/ledger.ts';
import { otherSide, SIDES, type Side, type SideTerms, type Terms } from '../transactions/terms.ts';
import type { ChannelPolicy, Context } from './policy.ts';
import { isShutdownScript } from './shutdown.ts';

/** The fields that the two messages share. */
export type Proposal = Omit<AcceptChannel, 'type' | 'channelId' | 'minimumDepth'>;

/** The lowest at which an output to any segwit script is relayed. */
const MIN_DUST_LIMIT = sat(354);
/** A peer may allow for the cost of claiming an HTLC, but a far higher limit would only feed miners. */
const MAX_DUST_LIMIT = sat(5_000);
/** Above every usual dust limit, so that even in a small channel the reserve has an output. */
const MIN_RESERVE = sat(1_000);
/** BOLT 2: with this many each way, one message carries all signatures and one transaction all penalties. */
export const MAX_HTLCS = 483;
/** BOLT 2's limit without `option_support_large_channel`. */
export const MAX_CHANNEL_AMOUNT = sat(2 ** 24 - 1);

export interface ChannelType {
  readonly format: FormatName;
  readonly aliasOnly: boolean;
  /** The funder wants the channel only if it can be used before it confirms. */
  readonly zeroConf: boolean;
}

export const channelTypeBits = ({ format, aliasOnly, zeroConf }: ChannelType): Features =>
  featureSet({
    staticRemoteKey: 'required',
    anchors: format === 'anchors' ? 'required' : undefined,
    scidAlias: aliasOnly ? 'required' : undefined,
    zeroConf: zeroConf ? 'required' : undefined,
  });

/** The type that `bits` name, if we have it. */
export function channelTypeOf(bits: Features, policy: ChannelPolicy): ChannelType | undefined {
  const type = {
    format: supports(bits, 'anchors') ? 'anchors' : 'staticRemoteKey',
    aliasOnly: supports(bits, 'scidAlias'),
    zeroConf: supports(bits, 'zeroConf'),
  } as const;
  return channelTypeBits(type) === bits && (policy.anchors || type.format !== 'anchors') ? type : undefined;
}

/** Our half of the terms. `theirDustLimit` is known only when we answer. */
export function ourProposal(
  {
    amount,
    type,
    destination,
    features,
  }: { amount: Sat; type: ChannelType; destination: Uint8Array; features: Features },
  { signer, policy }: Context,
  theirDustLimit: Sat = MIN_DUST_LIMIT,
): Proposal {
  const commits = policy.commitToShutdownScript && supports(features, 'upfrontShutdownScript');
  return {
    dustLimit: MIN_DUST_LIMIT,
    maxHtlcValueInFlight: toMsat(amount),
    channelReserve: greatest(sat(amount / 100n), MIN_RESERVE, theirDustLimit),
    htlcMinimum: msat(1),
    toSelfDelay: policy.counterpartyDelay,
    maxAcceptedHtlcs: policy.maxAcceptedHtlcs,
    fundingKey: signer.fundingKey,
    revocationBasepoint: signer.basepoints.revocation,
    paymentBasepoint: signer.basepoints.payment,
    delayedPaymentBasepoint: signer.basepoints.delayedPayment,
    htlcBasepoint: signer.basepoints.htlc,
    firstCommitmentPoint: answered(signer.commitmentPoint(0)),
    upfrontShutdownScript: commits ? destination : EMPTY,
    channelType: channelTypeBits(type),
  };
}

/** A side chooses its own dust limit and HTLC limits, but the other side's reserve and delay. */
const sideTerms = (own: Proposal, other: Proposal): SideTerms => ({
  basepoints: {
    revocation: own.revocationBasepoint,
    payment: own.paymentBasepoint,
    delayedPayment: own.delayedPaymentBasepoint,
    htlc: own.htlcBasepoint,
  },
  dustLimit: own.dustLimit,
  htlcMinimum: own.htlcMinimum,
  maxAcceptedHtlcs: own.maxAcceptedHtlcs,
  maxHtlcValueInFlight: own.maxHtlcValueInFlight,
  delay: other.toSelfDelay,
  reserve: other.channelReserve,
});

export const termsOf = (format: FormatName, funder: Side, ours: Proposal, theirs: Proposal): Terms => ({
  format,
  funder,
  holder: sideTerms(ours, theirs),
  counterparty: sideTerms(theirs, ours),
});

export function firstLedger(funder: Side, { fundingAmount, push, feerate }: OpenChannel): Ledger {
  const kept: Msat = msat(toMsat(fundingAmount) - push);
  const balances = funder === 'holder' ? { holder: kept, counterparty: push } : { holder: push, counterparty: kept };
  return { balances, htlcs: [], feerate };
}

/** The script that the counterparty commits to close to, if it does. */
export const upfrontScriptOf = (
  { upfrontShutdownScript: script }: Proposal,
  features: Features,
): Uint8Array | undefined => (script?.length && supports(features, 'upfrontShutdownScript') ? script : undefined);

/**
 * BOLT 2 wants each reserve above the dust limit, so that a commitment always has an output. The funder's alone sees to
 * that, so a funder may waive the other side's altogether, as liquidity providers do.
 */
export const isDustReserve = (reserve: Sat, dustLimit: Sat): boolean => reserve > 0n && reserve < dustLimit;

/** Why we refuse the counterparty's half of the terms, if there is a reason. */
export function proposalProblem(
  theirs: Proposal,
  ours: Proposal,
  { amount, features, funder }: { amount: Sat; features: Features; funder: Side },
  policy: ChannelPolicy,
): string | undefined {
  const { dustLimit, channelReserve, toSelfDelay, maxAcceptedHtlcs } = theirs;
  const upfrontScript = upfrontScriptOf(theirs, features);
  if (dustLimit < MIN_DUST_LIMIT || dustLimit > MAX_DUST_LIMIT) {
    return `a dust limit of ${dustLimit} sat is outside ${MIN_DUST_LIMIT} to ${MAX_DUST_LIMIT}`;
  }
  const isTooSmall = (reserve: Sat, limit: Sat, keeper: Side) =>
    keeper === funder ? reserve < limit : isDustReserve(reserve, limit);
  if (
    isTooSmall(channelReserve, ours.dustLimit, 'holder') ||
    isTooSmall(ours.channelReserve, dustLimit, 'counterparty')
  ) {
    return 'a reserve is below the dust limit';
  }
  if (channelReserve > amount / 10n) return `a reserve of ${channelReserve} sat is over a tenth of the channel`;
  if (toSelfDelay > policy.maxHolderDelay) return `a delay of ${toSelfDelay} blocks is over ${policy.maxHolderDelay}`;
  if (maxAcceptedHtlcs < 1 || maxAcceptedHtlcs > MAX_HTLCS)
    return `a limit of ${maxAcceptedHtlcs} HTLCs is outside 1 to ${MAX_HTLCS}`;
  if (theirs.htlcMinimum >= toMsat(amount) || theirs.htlcMinimum > theirs.maxHtlcValueInFlight) {
    return 'the limits on HTLCs leave room for no payment';
  }
  if (upfrontScript && !isShutdownScript(upfrontScript, features))
    return 'the closing script is not of a standard form';
  return undefined;
}

/** Why the first commitment cannot work, if there is a reason. */
export function firstCommitmentProblem(terms: Terms, { balances, feerate }: Ledger): string | undefined {
  const funderKeeps = balances[terms.funder] - toMsat(commitmentCost(terms, 0, feerate));
  if (funderKeeps < 0n) return "the funder's share does not cover the commitment fee";
  const after = { [terms.funder]: funderKeeps, [otherSide(terms.funder)]: balances[otherSide(terms.funder)] };
  const someoneCanPay = SIDES.some((side) => (after[side] ?? 0n) > toMsat(terms[side].reserve));
  return someoneCanPay ? undefined : 'neither side would have anything above its reserve';
}
