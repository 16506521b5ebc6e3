/** How a monitor, its updates and its revoked commitments are stored. */
import { transaction } from '../../bitcoin/transaction.ts';
import { type Codec, repeated, rest, struct, text, u32, u48 } from '../../wire/codec.ts';
import { blockHash, bytes32, channelId, nodeId, paymentHash, signature, txid } from '../../wire/fields.ts';
import { oneOf, record, records, variant } from '../../wire/record.ts';
import type { Closure } from '../channel/state.ts';
import { storedRevocations } from '../keys/revocations.ts';
import {
  storedFunding,
  storedHtlc,
  storedLedger,
  storedPoint,
  storedTerms,
  storedUserChannelId,
} from '../transactions/records.ts';
import type { ChainFacts, ChannelMonitor, RevokedCommitment } from './state.ts';
import type { Ending, MonitorUpdate } from './updates.ts';

const commitmentFields = { number: [0, u48], point: [2, storedPoint], ledger: [4, storedLedger] } as const;
const commitment = record(commitmentFields);
const signedCommitment = record({
  ...commitmentFields,
  signature: [6, signature],
  htlcSignatures: [8, repeated(signature)],
});
const preimages = repeated(struct({ paymentHash, preimage: bytes32 }));

export const storedEnding: Codec<Ending> = oneOf('broadcast', 'spent', 'abandoned', 'behind');

export const storedRevokedCommitment: Codec<RevokedCommitment> = record({
  number: [0, u48],
  htlcs: [2, records(storedHtlc)],
  preimages: [4, preimages],
});

const closure: Codec<Closure> = record({
  cause: [0, oneOf('cooperative', 'holder', 'counterparty', 'abandoned')],
  reason: [2, text],
  closingTxid: [4, txid, 'optional'],
});

const chainFacts: Codec<ChainFacts> = record({
  confirmed: [
    0,
    records(record({ tx: [0, transaction], blockHash: [2, blockHash], height: [4, u32], index: [6, u32] })),
  ],
  lastSpend: [2, transaction, 'optional'],
  waitingSince: [4, u32, 'optional'],
  revoked: [6, records(storedRevokedCommitment)],
  holderPoints: [8, repeated(struct({ number: u48, point: storedPoint }))],
});

/** What never changes in a monitor, and is all that a lifeline needs of it. */
export const settledFields = {
  channelId: [0, channelId],
  userChannelId: [2, storedUserChannelId],
  nodeId: [4, nodeId],
  keysId: [6, bytes32],
  terms: [8, storedTerms],
  funding: [10, storedFunding],
} as const;

export const storedMonitor: Codec<ChannelMonitor> = record({
  ...settledFields,
  destination: [12, rest],
  updateId: [14, u48],
  holderCommitment: [16, signedCommitment],
  counterpartyCommitments: [18, records(commitment)],
  revocations: [20, storedRevocations],
  preimages: [22, preimages],
  ending: [24, storedEnding, 'optional'],
  irrevocableBelow: [26, u48, 'optional'],
  unheardClosure: [28, closure, 'optional'],
  chain: [30, chainFacts, 'optional'],
});

const change = variant({
  holderCommitment: [0, record({ commitment: [0, signedCommitment] })],
  counterpartyCommitment: [1, record({ commitment: [0, commitment] })],
  revocation: [2, record({ secret: [0, bytes32] })],
  preimage: [3, record({ preimage: [0, bytes32] })],
  closed: [4, record({ ending: [0, storedEnding] })],
});

export const storedMonitorUpdate: Codec<MonitorUpdate> = record({ id: [0, u48], changes: [2, records(change)] });
