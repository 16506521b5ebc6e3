/** The exchange of `commitment_signed` and `revoke_and_ack`, by which updates become irrevocable. */
import { sighash } from '../../bitcoin/sighash.ts';
import { isSecret, publicKey, verifyInChannel } from '../../crypto/index.ts';
import { equalBytes } from '../../values/bytes.ts';
import { present } from '../../values/errors.ts';
import type { ChannelId } from '../../values/ids.ts';
import type { CommitmentSigned, RevokeAndAck } from '../../wire/messages/channel.ts';
import type { ChannelMessage } from '../../wire/messages/index.ts';
import { revokedCount, withRevocation } from '../keys/revocations.ts';
import { answered, type ChannelSigner } from '../keys/signer.ts';
import { buildCommitment } from '../transactions/commitment.ts';
import { isSignedByCounterparty, signFundingSpend } from '../transactions/funding.ts';
import { secondStageInputs } from '../transactions/second-stage.ts';
import { forceClose } from './ending.ts';
import { applyUpdates, findHtlc, fullestLedger, isAdd, nextHolderLedger } from './ledgers.ts';
import { arrivalRefusal } from './limits.ts';
import type { Context } from './policy.ts';
import {
  type Channel,
  type ConnectedChannel,
  changed,
  type LiveChannel,
  type SentCommitment,
  type Update,
  withSession,
} from './state.ts';
import { type Checked, type Effect, type Step, send, step, tellMonitor, violation } from './step.ts';

/**
 * What a message leaves for the reason, after 44 bytes of fixed fields and 924 of attribution. A node downstream may
 * send a longer one, and a failure that we could never send would close the channel.
 */
const MAX_ATTRIBUTED_REASON = 65_535 - 44 - 924;

function messageFor(channelId: ChannelId, update: Update): ChannelMessage {
  switch (update.kind) {
    case 'add': {
      const { offerer, source, ...shared } = update.htlc;
      return { type: 'updateAddHtlc', channelId, ...shared, onion: update.onion, pathKey: update.pathKey };
    }
    case 'fulfill': {
      const { id, preimage, attribution } = update;
      return { type: 'updateFulfillHtlc', channelId, id, preimage, attribution };
    }
    case 'fail': {
      const { id, reason } = update;
      const attribution = reason.length <= MAX_ATTRIBUTED_REASON ? update.attribution : undefined;
      return { type: 'updateFailHtlc', channelId, id, reason, attribution };
    }
    case 'malformed': {
      const { id, onionHash, failureCode } = update;
      return { type: 'updateFailMalformedHtlc', channelId, id, onionHash, failureCode };
    }
    case 'fee':
      return { type: 'updateFee', channelId, feerate: update.feerate };
  }
}

/** Our updates and the signatures that cover them: the same messages the first time and after a reconnection. */
export function sendCommitment({ channelId, funding }: LiveChannel, sent: SentCommitment): Effect[] {
  const { updates, signature, htlcSignatures } = sent;
  return [
    ...updates.holder.map((update) => send(messageFor(channelId, update))),
    send({ type: 'commitmentSigned', channelId, signature, htlcSignatures, fundingTxid: funding.outpoint.txid }),
  ];
}

/** Revokes the commitment before our current one. */
export const sendRevocation = ({ channelId, holderNumber }: LiveChannel, signer: ChannelSigner): Effect =>
  send({
    type: 'revokeAndAck',
    channelId,
    secret: answered(signer.releaseCommitmentSecret(holderNumber - 1)),
    nextCommitmentPoint: answered(signer.commitmentPoint(holderNumber + 1)),
  });

/** Signs the counterparty's next commitment, with the whole holding cell and every update of theirs that we acked. */
export function signCommitment(channel: LiveChannel, { signer }: Context): Step<LiveChannel> {
  const { terms, funding, acked, holdingCell, nextHtlcId } = channel;
  const next = {
    number: revokedCount(channel.revocations) + 1,
    point: present(channel.counterpartyNextPoint, "the counterparty's next point"),
    ledger: applyUpdates(channel.ledger, {
      holder: [...acked.holder, ...holdingCell],
      counterparty: acked.counterparty,
    }),
  };
  const commitment = buildCommitment(channel, 'counterparty', next);
  const htlcInputs = secondStageInputs(terms, commitment);
  const sent: SentCommitment = {
    updates: { holder: holdingCell, counterparty: acked.counterparty },
    signature: signFundingSpend(signer, funding, commitment.tx),
    htlcSignatures:
      htlcInputs.length > 0 ? answered(signer.sign({ kind: 'htlc', commitmentPoint: next.point }, htlcInputs)) : [],
    holderNumber: channel.holderNumber,
  };
  const state = changed(channel, {
    sent,
    holdingCell: [],
    acked: { holder: acked.holder, counterparty: [] },
    nextHtlcId: { holder: nextHtlcId.holder + holdingCell.filter(isAdd).length, counterparty: nextHtlcId.counterparty },
  });
  return step(state, tellMonitor({ kind: 'counterpartyCommitment', commitment: next }), ...sendCommitment(state, sent));
}

export function receiveCommitment(
  channel: ConnectedChannel,
  { signature, htlcSignatures }: CommitmentSigned,
  { signer }: Context,
): Checked<Step<ConnectedChannel>> {
  const { terms, funding, acked, nextHtlcId } = channel;
  const { proposed } = channel.session;
  const number = channel.holderNumber + 1;
  const next = { number, point: answered(signer.commitmentPoint(number)), ledger: nextHolderLedger(channel) };
  const commitment = buildCommitment(channel, 'holder', next);
  if (!isSignedByCounterparty(funding, commitment.tx, signature)) {
    return violation(`the signature for commitment ${number} is wrong`);
  }
  const htlcInputs = secondStageInputs(terms, commitment);
  if (htlcSignatures.length !== htlcInputs.length) {
    return violation(`commitment ${number} has ${htlcInputs.length} HTLC outputs, not ${htlcSignatures.length}`);
  }
  const basepoint = terms.counterparty.basepoints.htlc;
  const allSigned = htlcInputs.every((input, i) =>
    verifyInChannel(present(htlcSignatures[i], 'an HTLC signature'), sighash(input), basepoint, next.point),
  );
  if (!allSigned) return violation(`an HTLC signature for commitment ${number} is wrong`);

  // A peer that keeps signing and never revokes must not make the list grow, and only the last feerate counts.
  const newFee = proposed.some(({ kind }) => kind === 'fee');
  const stillAcked = acked.counterparty.filter(({ kind }) => !(newFee && kind === 'fee'));
  const state = changed(withSession(channel, { proposed: [] }), {
    holderNumber: number,
    ledger: applyUpdates(channel.ledger, { holder: acked.holder }),
    acked: { holder: [], counterparty: [...stillAcked, ...proposed] },
    nextHtlcId: { holder: nextHtlcId.holder, counterparty: nextHtlcId.counterparty + proposed.filter(isAdd).length },
  });
  return step(
    state,
    tellMonitor({ kind: 'holderCommitment', commitment: { signature, htlcSignatures, ...next } }),
    sendRevocation(state, signer),
  );
}

export const isSecretOf = (secret: Uint8Array, point: Uint8Array): boolean =>
  isSecret(secret) && equalBytes(publicKey(secret), point);

/** What follows from the counterparty's `updates` becoming irrevocable, between `before` and `after`. */
function outcomesOf(updates: readonly Update[], before: LiveChannel, after: LiveChannel, context: Context): Effect[] {
  const fullest = fullestLedger(after);
  return updates.flatMap((update): Effect[] => {
    if (update.kind === 'fee' || update.kind === 'fulfill') return [];
    if (update.kind === 'add') {
      const { htlc, onion, pathKey } = update;
      return [{ kind: 'htlcArrived', htlc, onion, pathKey, refusal: arrivalRefusal(after, context, fullest, htlc) }];
    }
    const htlc = present(findHtlc(before.ledger, 'holder', update.id), 'the failed HTLC');
    return [{ kind: 'htlcFailed', htlc, failure: update }];
  });
}

export function receiveRevocation(
  channel: ConnectedChannel,
  { secret, nextCommitmentPoint }: RevokeAndAck,
  context: Context,
): Checked<Step<Channel>> {
  const { sent, acked } = channel;
  if (!sent) return violation('revoke_and_ack without a commitment to answer');
  const revocations = isSecretOf(secret, channel.counterpartyPoint) && withRevocation(channel.revocations, secret);
  if (!revocations) return forceClose(channel, 'The peer revoked a commitment with the wrong secret.');

  const state = changed(channel, {
    revocations,
    counterpartyPoint: present(channel.counterpartyNextPoint, "the counterparty's next point"),
    counterpartyNextPoint: nextCommitmentPoint,
    ledger: applyUpdates(channel.ledger, { counterparty: sent.updates.counterparty }),
    acked: { holder: [...acked.holder, ...sent.updates.holder], counterparty: acked.counterparty },
    sent: undefined,
  });
  const outcomes = outcomesOf(sent.updates.counterparty, channel, state, context);
  return step(state, tellMonitor({ kind: 'revocation', secret }), ...outcomes);
}
