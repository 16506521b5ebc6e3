/** How the parts that channels and monitors share are stored. */
import { outpoint } from '../../bitcoin/transaction.ts';
import { bytes, type Codec, flag, mapped, struct, u16, u32, u48, u64 } from '../../wire/codec.ts';
import { amountMsat, amountSat, paymentHash } from '../../wire/fields.ts';
import { oneOf, record, records, unchanging } from '../../wire/record.ts';
import { storedHtlcSource } from '../forwarding/htlc-source.ts';
import type { Funding } from './funding.ts';
import type { Htlc, Ledger } from './ledger.ts';
import type { Side, SideTerms, Terms } from './terms.ts';

/** Checked when it arrived, so not checked again at each start. */
export const storedPoint = bytes(33);

export const storedUserChannelId: Codec<bigint> = mapped(
  struct({ high: u64, low: u64 }),
  ({ high, low }) => (high << 64n) | low,
  (id) => ({ high: id >> 64n, low: BigInt.asUintN(64, id) }),
);

export const storedSide: Codec<Side> = oneOf('holder', 'counterparty');

const storedSideTerms: Codec<SideTerms> = record({
  basepoints: [
    0,
    struct({ revocation: storedPoint, payment: storedPoint, delayedPayment: storedPoint, htlc: storedPoint }),
  ],
  dustLimit: [2, amountSat],
  delay: [4, u16],
  reserve: [6, amountSat],
  htlcMinimum: [8, amountMsat],
  maxAcceptedHtlcs: [10, u16],
  maxHtlcValueInFlight: [12, amountMsat],
});

export const storedTerms: Codec<Terms> = unchanging(
  record({
    format: [0, oneOf('staticRemoteKey', 'anchors')],
    funder: [2, storedSide],
    holder: [4, storedSideTerms],
    counterparty: [6, storedSideTerms],
  }),
);

export const storedFunding: Codec<Funding> = unchanging(
  record({
    outpoint: [0, outpoint],
    amount: [2, amountSat],
    keys: [4, struct({ holder: storedPoint, counterparty: storedPoint })],
  }),
);

export const storedHtlc: Codec<Htlc> = unchanging(
  record({
    offerer: [0, storedSide],
    id: [2, u48],
    amount: [4, amountMsat],
    paymentHash: [6, paymentHash],
    cltvExpiry: [8, u32],
    source: [10, storedHtlcSource, 'optional'],
    accountable: [11, flag, 'optional'],
    skimmedFee: [12, amountMsat, 'optional'],
  }),
);

export const storedLedger: Codec<Ledger> = record({
  balances: [0, struct({ holder: amountMsat, counterparty: amountMsat })],
  htlcs: [2, records(storedHtlc)],
  feerate: [4, u32],
});
