/** From the funding transaction's confirmation to `channel_ready`. */
import { isCoinbase, type Transaction } from '../../bitcoin/transaction.ts';
import { equalBytes } from '../../values/bytes.ts';
import { type ShortChannelId, shortChannelId } from '../../values/ids.ts';
import type { ChannelReady } from '../../wire/messages/channel.ts';
import { answered, type ChannelSigner } from '../keys/signer.ts';
import { type Funding, fundingOutput } from '../transactions/funding.ts';
import { abandon, awaitsPeersFunding } from './ending.ts';
import type { Context } from './policy.ts';
import {
  type Channel,
  type ClosedChannel,
  FUNDING_TIMEOUT,
  type FundingConfirmation,
  isFundingOverdue,
  isReady,
  type LiveChannel,
} from './state.ts';
import { type Effect, type Step, send, step } from './step.ts';

/** Until then a coinbase cannot be spent, so no commitment could be enforced. */
const COINBASE_MATURITY = 100;

export const confirmationsOf = ({ confirmation }: LiveChannel, height: number): number =>
  confirmation ? Math.max(1, height - confirmation.height + 1) : 0;

export const confirmationsRequired = ({ options, confirmation }: LiveChannel): number =>
  options.minimumDepth > 0 && confirmation?.isCoinbase
    ? Math.max(options.minimumDepth, COINBASE_MATURITY)
    : options.minimumDepth;

export const realShortChannelId = ({ confirmation, funding }: LiveChannel): ShortChannelId | undefined =>
  confirmation && shortChannelId(confirmation.height, confirmation.index, funding.outpoint.index);

/** The txid commits to the output, but the funder chose the txid: only now can we see that it pays what was agreed. */
function paysAsAgreed(tx: Transaction, funding: Funding): boolean {
  const agreed = fundingOutput(funding);
  const actual = tx.outputs[funding.outpoint.index];
  return actual?.amount === agreed.amount && equalBytes(actual.script, agreed.script);
}

const WRONG_FUNDING = 'The funding transaction does not pay the agreed amount to the channel.';

/** Otherwise its monitor would wait for ever for a commitment that cannot confirm, and so would its HTLCs. */
export const fundingConfirmedAfterClose = (channel: ClosedChannel, tx: Transaction): Step<Channel> => {
  const seen = { ...channel, unseenFunding: undefined };
  return channel.unseenFunding && !paysAsAgreed(tx, channel.unseenFunding) ? abandon(seen, WRONG_FUNDING) : step(seen);
};

export function fundingConfirmed(
  channel: LiveChannel,
  tx: Transaction,
  position: Omit<FundingConfirmation, 'isCoinbase'>,
): Step<Channel> {
  if (!paysAsAgreed(tx, channel.funding)) return abandon(channel, WRONG_FUNDING);
  if (channel.confirmation?.blockHash === position.blockHash) return step(channel);
  return step({ ...channel, confirmation: { ...position, isCoinbase: isCoinbase(tx) } });
}

/** No reason to close: it will most likely confirm again. Until then only a zero-conf channel takes new HTLCs. */
export const fundingUnconfirmed = (channel: LiveChannel): Step<LiveChannel> =>
  step({ ...channel, confirmation: undefined });

export function abandonIfNeverFunded(channel: LiveChannel, height: number): Step<Channel> {
  return awaitsPeersFunding(channel) && isFundingOverdue(channel, height)
    ? abandon(channel, `The funding transaction did not confirm within ${FUNDING_TIMEOUT} blocks.`)
    : step(channel);
}

export const sendChannelReady = ({ channelId, options }: LiveChannel, signer: ChannelSigner): Effect =>
  send({
    type: 'channelReady',
    channelId,
    secondCommitmentPoint: answered(signer.commitmentPoint(1)),
    alias: options.alias,
  });

const noteIfReady = (state: LiveChannel, ...effects: Effect[]): Step<LiveChannel> =>
  isReady(state) ? step(state, ...effects, { kind: 'ready' }) : step(state, ...effects);

/** Sends `channel_ready` if the funding has become deep enough. */
export function declareReady(channel: LiveChannel, { signer, height }: Context): Step<LiveChannel> {
  if (channel.holderReady || confirmationsOf(channel, height) < confirmationsRequired(channel)) return step(channel);
  return noteIfReady({ ...channel, holderReady: true }, sendChannelReady(channel, signer));
}

export function receiveChannelReady(channel: LiveChannel, message: ChannelReady): Step<LiveChannel> {
  const counterpartyAlias = message.alias ?? channel.counterpartyAlias;
  // A repeat can bring a new alias and nothing else.
  if (channel.counterpartyNextPoint) return step({ ...channel, counterpartyAlias });
  return noteIfReady({ ...channel, counterpartyAlias, counterpartyNextPoint: message.secondCommitmentPoint });
}
