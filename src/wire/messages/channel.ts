/** BOLT 2's messages, and the `channel_update` that the two ends of a channel send each other. */
import { bytes, counter, flag, type Infer, list, rest, struct, u8, u16, u32, varBytes } from '../codec.ts';
import { featureBytes } from '../features.ts';
import {
  amountMsat,
  amountSat,
  blockHash,
  bytes32,
  channelId,
  paymentHash,
  point,
  shortChannelId,
  signature,
  txid,
} from '../fields.ts';
import { message } from '../message.ts';

export const ONION_PACKET_LENGTH = 1366;
/** Twenty hold times and 210 truncated HMACs, of four bytes each. */
export const ATTRIBUTION_LENGTH = 920;

const limits = {
  dustLimit: amountSat,
  maxHtlcValueInFlight: amountMsat,
  channelReserve: amountSat,
  htlcMinimum: amountMsat,
};

const delayAndKeys = {
  toSelfDelay: u16,
  maxAcceptedHtlcs: u16,
  fundingKey: point,
  revocationBasepoint: point,
  paymentBasepoint: point,
  delayedPaymentBasepoint: point,
  htlcBasepoint: point,
  firstCommitmentPoint: point,
};

const openingTlvs = { upfrontShutdownScript: [0, rest], channelType: [1, featureBytes] } as const;

/** Here and in the next two messages, `channelId` is the temporary one. */
export const openChannel = message(
  'openChannel',
  32,
  {
    chainHash: blockHash,
    channelId,
    fundingAmount: amountSat,
    push: amountMsat,
    ...limits,
    feerate: u32,
    ...delayAndKeys,
    channelFlags: u8,
  },
  openingTlvs,
);
export type OpenChannel = Infer<typeof openChannel>;

export const acceptChannel = message(
  'acceptChannel',
  33,
  { channelId, ...limits, minimumDepth: u32, ...delayAndKeys },
  openingTlvs,
);
export type AcceptChannel = Infer<typeof acceptChannel>;

export const fundingCreated = message('fundingCreated', 34, { channelId, txid, outputIndex: u16, signature });
export type FundingCreated = Infer<typeof fundingCreated>;

export const fundingSigned = message('fundingSigned', 35, { channelId, signature });
export type FundingSigned = Infer<typeof fundingSigned>;

export const channelReady = message(
  'channelReady',
  36,
  { channelId, secondCommitmentPoint: point },
  { alias: [1, shortChannelId] },
);
export type ChannelReady = Infer<typeof channelReady>;

export const shutdown = message('shutdown', 38, { channelId, script: varBytes });
export type Shutdown = Infer<typeof shutdown>;

export const closingSigned = message(
  'closingSigned',
  39,
  { channelId, fee: amountSat, signature },
  { feeRange: [1, struct({ min: amountSat, max: amountSat })] },
);
export type ClosingSigned = Infer<typeof closingSigned>;

const closingOffer = { channelId, closerScript: varBytes, closeeScript: varBytes, fee: amountSat, locktime: u32 };
const closingSignatures = { closerOnly: [1, signature], closeeOnly: [2, signature], both: [3, signature] } as const;

export const closingComplete = message('closingComplete', 40, closingOffer, closingSignatures);
export type ClosingComplete = Infer<typeof closingComplete>;

export const closingSig = message('closingSig', 41, closingOffer, closingSignatures);
export type ClosingSig = Infer<typeof closingSig>;

export const updateAddHtlc = message(
  'updateAddHtlc',
  128,
  {
    channelId,
    id: counter,
    amount: amountMsat,
    paymentHash,
    cltvExpiry: u32,
    onion: bytes(ONION_PACKET_LENGTH),
  },
  // bLIP 4's `endorsed` (106823) is skipped: its experiment has ended, and it must not decide who gets resources.
  { pathKey: [0, point], accountable: [1, flag], skimmedFee: [65537, amountMsat] },
);
export type UpdateAddHtlc = Infer<typeof updateAddHtlc>;

const removalTlvs = { attribution: [1, bytes(ATTRIBUTION_LENGTH)] } as const;

export const updateFulfillHtlc = message(
  'updateFulfillHtlc',
  130,
  { channelId, id: counter, preimage: bytes32 },
  removalTlvs,
);
export type UpdateFulfillHtlc = Infer<typeof updateFulfillHtlc>;

export const updateFailHtlc = message('updateFailHtlc', 131, { channelId, id: counter, reason: varBytes }, removalTlvs);
export type UpdateFailHtlc = Infer<typeof updateFailHtlc>;

export const commitmentSigned = message(
  'commitmentSigned',
  132,
  { channelId, signature, htlcSignatures: list(u16, signature) },
  { fundingTxid: [1, txid] },
);
export type CommitmentSigned = Infer<typeof commitmentSigned>;

export const revokeAndAck = message('revokeAndAck', 133, { channelId, secret: bytes32, nextCommitmentPoint: point });
export type RevokeAndAck = Infer<typeof revokeAndAck>;

export const updateFee = message('updateFee', 134, { channelId, feerate: u32 });
export type UpdateFee = Infer<typeof updateFee>;

export const updateFailMalformedHtlc = message('updateFailMalformedHtlc', 135, {
  channelId,
  id: counter,
  onionHash: bytes32,
  failureCode: u16,
});
export type UpdateFailMalformedHtlc = Infer<typeof updateFailMalformedHtlc>;

export const channelReestablish = message('channelReestablish', 136, {
  channelId,
  nextCommitmentNumber: counter,
  nextRevocationNumber: counter,
  yourLastSecret: bytes32,
  /** Ignored by its receiver, so not checked either. */
  myCurrentPoint: bytes(33),
});
export type ChannelReestablish = Infer<typeof channelReestablish>;

/** BOLT 7. The signature also covers any fields of the future, so they are kept. */
export const channelUpdate = message('channelUpdate', 258, {
  signature,
  chainHash: blockHash,
  shortChannelId,
  timestamp: u32,
  messageFlags: u8,
  channelFlags: u8,
  cltvExpiryDelta: u16,
  htlcMinimum: amountMsat,
  feeBase: u32,
  feeProportionalMillionths: u32,
  htlcMaximum: amountMsat,
  future: rest,
});
export type ChannelUpdate = Infer<typeof channelUpdate>;

export const channelMessages = [
  openChannel,
  acceptChannel,
  fundingCreated,
  fundingSigned,
  channelReady,
  shutdown,
  closingSigned,
  closingComplete,
  closingSig,
  updateAddHtlc,
  updateFulfillHtlc,
  updateFailHtlc,
  commitmentSigned,
  revokeAndAck,
  updateFee,
  updateFailMalformedHtlc,
  channelReestablish,
  channelUpdate,
] as const;
