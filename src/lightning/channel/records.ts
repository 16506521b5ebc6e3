/** How a channel is stored. Its session never is. */
import { transaction } from '../../bitcoin/transaction.ts';
import { bool, type Codec, repeated, rest, struct, text, u16, u32, u48 } from '../../wire/codec.ts';
import { amountMsat, blockHash, bytes32, channelId, nodeId, shortChannelId, signature } from '../../wire/fields.ts';
import { record, records, unchanging, variant } from '../../wire/record.ts';
import { storedRevocations } from '../keys/revocations.ts';
import { storedEnding } from '../monitor/records.ts';
import {
  storedFunding,
  storedHtlc,
  storedLedger,
  storedPoint,
  storedSide,
  storedTerms,
  storedUserChannelId,
} from '../transactions/records.ts';
import type { Channel, Update } from './state.ts';
import type { HtlcFailure, HtlcOutcome } from './step.ts';

const attribution = [3, rest, 'optional'] as const;
const failFields = { reason: [2, rest], attribution } as const;
const fulfillFields = { preimage: [2, bytes32], attribution } as const;
const malformedFields = { onionHash: [2, bytes32], failureCode: [4, u16] } as const;

const update: Codec<Update> = variant({
  add: [0, record({ htlc: [0, storedHtlc], onion: [2, rest], pathKey: [4, storedPoint, 'optional'] })],
  fulfill: [1, record({ id: [0, u48], ...fulfillFields })],
  fail: [2, record({ id: [0, u48], ...failFields })],
  malformed: [3, record({ id: [0, u48], ...malformedFields })],
  fee: [4, record({ feerate: [0, u32] })],
});

const updates = record({ holder: [0, records(update)], counterparty: [2, records(update)] });

const identityFields = {
  channelId: [0, channelId],
  userChannelId: [2, storedUserChannelId],
  nodeId: [4, nodeId],
} as const;

const options = unchanging(
  record({
    keysId: [0, bytes32],
    destination: [2, rest],
    upfrontScript: [4, rest, 'optional'],
    minimumDepth: [6, u32],
    announce: [8, bool],
    aliasOnly: [10, bool],
    alias: [12, shortChannelId],
  }),
);

const confirmation = record({ blockHash: [0, blockHash], height: [2, u32], index: [4, u32], isCoinbase: [6, bool] });

const forwardingPolicy = record({
  feeBase: [0, amountMsat],
  feeProportionalMillionths: [2, u32],
  cltvExpiryDelta: [4, u16],
  timestamp: [6, u32],
});

const sentCommitment = record({
  updates: [0, updates],
  signature: [2, signature],
  htlcSignatures: [4, repeated(signature)],
  holderNumber: [6, u48],
});

const shutdown = record({
  wantedBy: [0, storedSide],
  counterpartyScript: [2, rest, 'optional'],
  transactions: [4, repeated(transaction)],
  peerGaveUpAt: [5, u32, 'optional'],
});

const live = record({
  ...identityFields,
  terms: [6, storedTerms],
  funding: [8, storedFunding],
  options: [10, options],
  createdAt: [12, u32],
  confirmation: [14, confirmation, 'optional'],
  holderReady: [16, bool],
  counterpartyAlias: [17, shortChannelId, 'optional'],
  counterpartyPolicy: [19, forwardingPolicy, 'optional'],
  ledger: [20, storedLedger],
  holdingCell: [22, records(update)],
  acked: [24, updates],
  sent: [26, sentCommitment, 'optional'],
  nextHtlcId: [28, struct({ holder: u48, counterparty: u48 })],
  holderNumber: [30, u48],
  revocations: [32, storedRevocations],
  counterpartyPoint: [34, storedPoint],
  counterpartyNextPoint: [36, storedPoint, 'optional'],
  shutdown: [38, shutdown, 'optional'],
});

const closed = record({
  ...identityFields,
  ending: [6, storedEnding],
  reason: [8, text],
  lastBalance: [10, amountMsat],
  unseenFunding: [11, storedFunding, 'optional'],
});

export const storedChannel: Codec<Channel> = variant({ live: [0, live], closed: [1, closed] });

const failure: Codec<HtlcFailure> = variant({
  fail: [0, record(failFields)],
  malformed: [1, record(malformedFields)],
  unsent: [2, record({ reason: [0, text] })],
  onChain: [3, record({})],
});

export const storedHtlcOutcome: Codec<HtlcOutcome> = variant({
  htlcArrived: [
    0,
    record({
      htlc: [0, storedHtlc],
      onion: [2, rest],
      refusal: [4, text, 'optional'],
      pathKey: [6, storedPoint, 'optional'],
    }),
  ],
  htlcFulfilled: [1, record({ htlc: [0, storedHtlc], ...fulfillFields })],
  htlcFailed: [2, record({ htlc: [0, storedHtlc], failure: [2, failure] })],
});

/** Whether a step changed anything that is stored. Parts that it did not touch are the same objects as before. */
export function differsInStorage(before: Channel, after: Channel): boolean {
  for (const field in after) {
    if (field !== 'session' && after[field as keyof Channel] !== before[field as keyof Channel]) return true;
  }
  return false;
}
