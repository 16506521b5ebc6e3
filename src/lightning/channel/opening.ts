/**
 * BOLT 2, "Channel Establishment v1", up to the first signatures. Nothing here is stored: no money is at stake until
 * there is a monitor, so a disconnection or a refusal simply ends the attempt.
 */
import type { Outpoint, TxOutput } from '../../bitcoin/transaction.ts';
import { type Msat, msat, type Sat, sat, toMsat } from '../../values/amounts.ts';
import type { BlockHash, ShortChannelId } from '../../values/ids.ts';
import { type Features, supports } from '../../wire/features.ts';
import type { AcceptChannel, FundingCreated, FundingSigned, OpenChannel } from '../../wire/messages/channel.ts';
import type { ChannelMessage } from '../../wire/messages/index.ts';
import type { MonitorSetup } from '../monitor/state.ts';
import { buildCommitment, type CommitmentState } from '../transactions/commitment.ts';
import {
  channelIdOf,
  type Funding,
  fundingOutput,
  isSignedByCounterparty,
  signFundingSpend,
} from '../transactions/funding.ts';
import type { Ledger } from '../transactions/ledger.ts';
import type { BySide, Side, Terms } from '../transactions/terms.ts';
import { commitmentFeerate, feerateProblem } from './fees.ts';
import {
  type ChannelType,
  channelTypeOf,
  firstCommitmentProblem,
  firstLedger,
  isDustReserve,
  MAX_CHANNEL_AMOUNT,
  ourProposal,
  type Proposal,
  proposalProblem,
  termsOf,
  upfrontScriptOf,
} from './opening-terms.ts';
import type { ChannelPolicy, Context } from './policy.ts';
import { type ChannelIdentity, type ChannelOptions, type LiveChannel, NO_UPDATES, newSession } from './state.ts';
import { type Checked, isViolation, violation } from './step.ts';

const ANNOUNCE_CHANNEL = 1;
/** A day. A peer that wants more confirmations only keeps our money idle. */
const MAX_MINIMUM_DEPTH = 144;

/** What the node chooses for a new channel. Its `channelId` is the temporary one. */
export interface Blank extends ChannelIdentity {
  readonly keysId: Uint8Array;
  readonly destination: Uint8Array;
  readonly alias: ShortChannelId;
  readonly chainHash: BlockHash;
  /** The peer's, which are also those that we share with it. */
  readonly features: Features;
}

/** We have sent `open_channel`. */
export interface Proposed {
  readonly kind: 'proposed';
  readonly blank: Blank;
  readonly type: ChannelType;
  readonly open: OpenChannel;
}

/** Both sides have stated their terms, and the funding transaction is next. */
export interface Agreed {
  readonly kind: 'agreed';
  readonly blank: Blank;
  readonly type: ChannelType;
  readonly terms: Terms;
  readonly options: ChannelOptions;
  readonly funding: Omit<Funding, 'outpoint'>;
  readonly ledger: Ledger;
  readonly firstPoints: BySide<Uint8Array>;
}

/** We have sent `funding_created`, and must not broadcast yet. */
export interface AwaitingSignature extends Omit<Agreed, 'kind'> {
  readonly kind: 'awaitingSignature';
  readonly funding: Funding;
}

export interface Reply<State> {
  readonly state: State;
  readonly message: ChannelMessage;
}

/** The monitor must be stored before `funding_signed` is sent, or the funding transaction broadcast. */
export interface Funded {
  readonly channel: LiveChannel;
  readonly monitor: MonitorSetup;
}

function amountProblem(amount: Sat, push: Msat, policy: ChannelPolicy): string | undefined {
  if (amount < policy.minChannelAmount || amount > MAX_CHANNEL_AMOUNT) {
    return `a channel must hold from ${policy.minChannelAmount} to ${MAX_CHANNEL_AMOUNT} sat, not ${amount}`;
  }
  return push < 0n || push > toMsat(amount) ? 'the gift to the other side is more than the channel holds' : undefined;
}

/** What the funder asks for. */
export interface Wishes {
  readonly amount: Sat;
  readonly push?: Msat;
  readonly announce?: boolean;
  readonly zeroConf?: boolean;
  readonly aliasOnly?: boolean;
  readonly waiveReserve?: boolean;
}

export function proposeChannel(blank: Blank, wishes: Wishes, context: Context): Checked<Reply<Proposed>> {
  const { amount, push = msat(0), announce = false, zeroConf = false, aliasOnly = false } = wishes;
  const { policy, feerates } = context;
  const problem = amountProblem(amount, push, policy);
  if (problem) return violation(problem);
  if (zeroConf && !supports(blank.features, 'zeroConf')) return violation('the peer has no zero-conf channels');
  if (aliasOnly && announce) return violation('a public channel cannot hide behind an alias');
  if (aliasOnly && !supports(blank.features, 'scidAlias')) return violation('the peer has no aliases');
  const format = policy.anchors && supports(blank.features, 'anchors') ? 'anchors' : 'staticRemoteKey';
  const type = { format, aliasOnly, zeroConf } as const;
  const open: OpenChannel = {
    type: 'openChannel',
    chainHash: blank.chainHash,
    channelId: blank.channelId,
    fundingAmount: amount,
    push,
    feerate: commitmentFeerate(format, feerates),
    channelFlags: announce ? ANNOUNCE_CHANNEL : 0,
    ...ourProposal({ ...blank, amount, type }, context),
    ...(wishes.waiveReserve && { channelReserve: sat(0) }),
  };
  return { state: { kind: 'proposed', blank, type, open }, message: open };
}

function agree(
  { blank, type, open }: Omit<Proposed, 'kind'>,
  accept: AcceptChannel,
  funder: Side,
  policy: ChannelPolicy,
): Checked<Agreed> {
  const [ours, theirs]: [Proposal, Proposal] = funder === 'holder' ? [open, accept] : [accept, open];
  const amount = open.fundingAmount;
  const terms = termsOf(type.format, funder, ours, theirs);
  const ledger = firstLedger(funder, open);
  const problem =
    proposalProblem(theirs, ours, { ...blank, amount, funder }, policy) ?? firstCommitmentProblem(terms, ledger);
  if (problem) return violation(problem);
  return {
    kind: 'agreed',
    blank,
    type,
    terms,
    ledger,
    funding: { amount, keys: { holder: ours.fundingKey, counterparty: theirs.fundingKey } },
    firstPoints: { holder: ours.firstCommitmentPoint, counterparty: theirs.firstCommitmentPoint },
    options: {
      keysId: blank.keysId,
      destination: blank.destination,
      alias: blank.alias,
      upfrontScript: upfrontScriptOf(theirs, blank.features),
      // Even our own funding may be slow to confirm, so only our user can choose to do without.
      minimumDepth: funder === 'holder' && type.zeroConf ? 0 : Math.max(1, accept.minimumDepth),
      announce: (open.channelFlags & ANNOUNCE_CHANNEL) !== 0,
      aliasOnly: type.aliasOnly,
    },
  };
}

export type Acceptance = Reply<Agreed> & { readonly message: AcceptChannel };

/** The answer must go through `withTrust` before it is sent. */
export function receiveOpen(blank: Blank, open: OpenChannel, context: Context): Checked<Acceptance> {
  const { policy, feerates } = context;
  if (open.chainHash !== blank.chainHash) return violation('the channel is for another chain');
  const type = open.channelType === undefined ? undefined : channelTypeOf(open.channelType, policy);
  if (!type) return violation('the channel type is missing, or not one that we support');
  if (type.aliasOnly && open.channelFlags & ANNOUNCE_CHANNEL)
    return violation('a public channel cannot hide behind an alias');
  if (isDustReserve(open.channelReserve, open.dustLimit)) return violation('the reserve is below the dust limit');
  const problem =
    amountProblem(open.fundingAmount, open.push, policy) ??
    feerateProblem(type.format, open.feerate, undefined, feerates);
  if (problem) return violation(problem);

  const accept: AcceptChannel = {
    type: 'acceptChannel',
    channelId: open.channelId,
    minimumDepth: policy.minimumDepth,
    ...ourProposal({ ...blank, amount: open.fundingAmount, type }, context, open.dustLimit),
  };
  const state = agree({ blank, type, open }, accept, 'counterparty', policy);
  return isViolation(state) ? state : { state, message: accept };
}

/** A funder that we trust need not wait for confirmations. One that we do not trust must not insist on that. */
export function withTrust({ state, message }: Acceptance, isTrusted: boolean): Checked<Acceptance> {
  if (!isTrusted) return state.type.zeroConf ? violation('this node wants confirmations from you') : { state, message };
  return {
    state: { ...state, options: { ...state.options, minimumDepth: 0 } },
    message: { ...message, minimumDepth: 0 },
  };
}

export function receiveAccept(proposed: Proposed, accept: AcceptChannel, { policy }: Context): Checked<Agreed> {
  if (accept.channelType !== proposed.open.channelType)
    return violation('the channel type is not the one that we asked for');
  if (accept.minimumDepth > MAX_MINIMUM_DEPTH) return violation(`${accept.minimumDepth} confirmations are too many`);
  if (proposed.type.zeroConf && accept.minimumDepth > 0) return violation('the peer wants confirmations');
  return agree(proposed, accept, 'holder', policy);
}

/** What the funding transaction has to pay. */
export const outputToFund = ({ funding }: Agreed): TxOutput => fundingOutput(funding);

const firstCommitment = ({ firstPoints, ledger }: AwaitingSignature, owner: Side): CommitmentState => ({
  number: 0,
  point: firstPoints[owner],
  ledger,
});

const withOutpoint = (agreed: Agreed, outpoint: Outpoint): AwaitingSignature => ({
  ...agreed,
  kind: 'awaitingSignature',
  funding: { ...agreed.funding, outpoint },
});

function signFirstCommitment(opening: AwaitingSignature, { signer }: Context): Uint8Array {
  const { tx } = buildCommitment(opening, 'counterparty', firstCommitment(opening, 'counterparty'));
  return signFundingSpend(signer, opening.funding, tx);
}

export function createFunding(agreed: Agreed, outpoint: Outpoint, context: Context): Reply<AwaitingSignature> {
  const state = withOutpoint(agreed, outpoint);
  const { txid, index: outputIndex } = outpoint;
  const signature = signFirstCommitment(state, context);
  return {
    state,
    message: { type: 'fundingCreated', channelId: agreed.blank.channelId, txid, outputIndex, signature },
  };
}

export function receiveFundingSigned(
  opening: AwaitingSignature,
  { signature }: Pick<FundingSigned, 'signature'>,
  { height }: Context,
): Checked<Funded> {
  const { blank, terms, funding, options, ledger } = opening;
  const holderCommitment = { ...firstCommitment(opening, 'holder'), signature, htlcSignatures: [] };
  if (!isSignedByCounterparty(funding, buildCommitment(opening, 'holder', holderCommitment).tx, signature)) {
    return violation('the signature for the first commitment is wrong');
  }
  const shared = {
    channelId: channelIdOf(funding.outpoint),
    userChannelId: blank.userChannelId,
    nodeId: blank.nodeId,
    terms,
    funding,
  };
  return {
    monitor: {
      ...shared,
      keysId: options.keysId,
      destination: options.destination,
      holderCommitment,
      counterpartyCommitments: [firstCommitment(opening, 'counterparty')],
    },
    channel: {
      ...shared,
      kind: 'live',
      options,
      createdAt: height,
      holderReady: false,
      ledger,
      holdingCell: [],
      acked: NO_UPDATES,
      nextHtlcId: { holder: 0, counterparty: 0 },
      holderNumber: 0,
      revocations: [],
      counterpartyPoint: opening.firstPoints.counterparty,
      session: newSession(blank.features, true),
    },
  };
}

export function receiveFundingCreated(
  agreed: Agreed,
  message: FundingCreated,
  context: Context,
): Checked<Reply<Funded>> {
  const opening = withOutpoint(agreed, { txid: message.txid, index: message.outputIndex });
  const funded = receiveFundingSigned(opening, message, context);
  if (isViolation(funded)) return funded;
  const signature = signFirstCommitment(opening, context);
  return { state: funded, message: { type: 'fundingSigned', channelId: funded.channel.channelId, signature } };
}
