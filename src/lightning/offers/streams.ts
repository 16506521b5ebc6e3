/** The fields of BOLT 12's messages, and the rules that all of their readers share. */
import { NETWORKS, type NetworkName } from '../../bitcoin/networks.ts';
import { MAX_MONEY, type Msat, toMsat } from '../../values/amounts.ts';
import { equalBytes, fromUtf8, toUtf8 } from '../../values/bytes.ts';
import { type ErrorCode, hasCode, LeydenError } from '../../values/errors.ts';
import type { BlockHash } from '../../values/ids.ts';
import { type Codec, type Infer, mapped, repeated, rest, sized, struct, u8, varBytes } from '../../wire/codec.ts';
import { malformed } from '../../wire/cursor.ts';
import { type Features, featureBytes, unknownRequiredBit } from '../../wire/features.ts';
import { blockHash, nodeId, paymentHash, signature } from '../../wire/fields.ts';
import { tlvStream, tu32, tu64 } from '../../wire/tlv.ts';
import { blindedPath, blindedPayInfo } from '../blinding/path.ts';

/** The `onionmsg_tlv` types that carry the messages. */
export const INVOICE_REQUEST_TYPE = 64;
export const INVOICE_TYPE = 66;
export const INVOICE_ERROR_TYPE = 68;

const utf8: Codec<string> = mapped(
  rest,
  (bytes) => {
    const text = toUtf8(bytes);
    if (!equalBytes(fromUtf8(text), bytes)) throw malformed('A text in it is not UTF-8.');
    return text;
  },
  fromUtf8,
);

const paths = mapped(
  repeated(blindedPath),
  (list) => {
    if (list.some(({ hops }) => hops.length === 0)) throw malformed('A blinded path has no hops.');
    return list;
  },
  (list) => list,
);

/** Seconds on the wire and milliseconds here. What lies beyond the reach of a `Date` is as good as never. */
const LAST_DATE = 8.64e15;
const time: Codec<number> = mapped(
  tu64,
  (seconds) => Math.min(Number(seconds) * 1000, LAST_DATE),
  (milliseconds) => BigInt(Math.floor(milliseconds / 1000)),
);

const offerFields = {
  chains: [2, repeated(blockHash)],
  offerMetadata: [4, rest],
  currency: [6, utf8],
  offerAmount: [8, tu64],
  description: [10, utf8],
  offerFeatures: [12, featureBytes],
  expiresAt: [14, time],
  offerPaths: [16, paths],
  issuer: [18, utf8],
  maxQuantity: [20, tu64],
  issuerId: [22, nodeId],
} as const;

const requestFields = {
  ...offerFields,
  payerMetadata: [0, rest],
  chain: [80, blockHash],
  requestAmount: [82, tu64 as Codec<Msat>],
  requestFeatures: [84, featureBytes],
  quantity: [86, tu64],
  payerId: [88, nodeId],
  payerNote: [89, utf8],
  payerPaths: [90, paths],
  name: [91, struct({ user: sized(u8, utf8), domain: sized(u8, utf8) })],
  signature: [240, signature],
} as const;

export const offerStream = tlvStream(offerFields);
export const requestStream = tlvStream(requestFields);
export const invoiceStream = tlvStream({
  ...requestFields,
  paths: [160, paths],
  payInfos: [162, repeated(blindedPayInfo)],
  createdAt: [164, time],
  expirySeconds: [166, tu32],
  paymentHash: [168, paymentHash],
  amount: [170, tu64 as Codec<Msat>],
  fallbacks: [172, repeated(struct({ version: u8, program: varBytes }))],
  features: [174, featureBytes],
  nodeId: [176, nodeId],
});

export type RequestFields = Infer<typeof requestStream>;

/** Runs a reader, and turns its `malformed` into an error that says what was being read and what to do. */
export function reading<T>(code: ErrorCode, what: string, advice: string, read: () => T): T {
  try {
    return read();
  } catch (error) {
    if (!hasCode(error, 'malformed')) throw error;
    // Without a checksum, data that runs out is the only sign of a copy that missed the end.
    const verdict = error.message.includes('too soon') ? 'is cut short' : 'is not valid';
    throw new LeydenError(code, `This ${what} ${verdict}. ${error.message} ${advice}`, { cause: error });
  }
}

export function required<T>(value: T | undefined, what: string): T {
  if (value === undefined) throw malformed(`It has no ${what}.`);
  return value;
}

export const isPayable = (amount: bigint): boolean =>
  typeof amount === 'bigint' && amount > 0n && amount <= toMsat(MAX_MONEY);

/** For an amount that was read. */
export function payable(amount: bigint): Msat {
  if (!isPayable(amount)) throw malformed('Its amount is zero, or more than all the bitcoin there is.');
  return amount as Msat;
}

/** For an amount that our own user gave. */
export function checkAmount(amount: Msat): void {
  if (isPayable(amount)) return;
  throw new LeydenError('invalidAmount', 'An amount must be a bigint, above zero and at most 21 million bitcoin.');
}

/** For a time that our own user gave. */
export function checkExpiry(expiresAt: number | undefined): void {
  if (expiresAt === undefined || (expiresAt >= 0 && expiresAt <= LAST_DATE)) return;
  throw new LeydenError('invalidArgument', 'An expiry must be a time in milliseconds since the epoch.');
}

/** BOLT 12 defines no features for offers and requests, so `known` is for invoices. */
export function checkFeatures(what: string, features: Features = 0n, known: Features = 0n): void {
  const bit = unknownRequiredBit(features & ~known, 'blindedPath');
  if (bit === undefined) return;
  throw new LeydenError(
    'unsupportedRequest',
    `This ${what} requires feature bit ${bit}, which Leyden does not support. Ask for one without it.`,
  );
}

/** What a message means when it names no chain. */
export const BITCOIN: BlockHash = NETWORKS.mainnet.genesisHash;

/** The chain as a writer gives it: left out for bitcoin. */
export const chainField = (network: NetworkName): BlockHash | undefined =>
  network === 'mainnet' ? undefined : NETWORKS[network].genesisHash;

/** Throws `wrongNetwork` unless ours is among `chains`. */
export function checkChains(what: string, chains: readonly BlockHash[], network: NetworkName): void {
  if (chains.includes(NETWORKS[network].genesisHash)) return;
  const theirs = Object.values(NETWORKS).find(({ genesisHash }) => chains.includes(genesisHash));
  throw new LeydenError(
    'wrongNetwork',
    `This ${what} is for another network${theirs ? `, ${theirs.name}` : ''}, and this wallet is on ${network}. Ask for a ${network} ${what}.`,
  );
}

export function checkUnexpired(what: string, expiresAt: number | undefined, now: number): void {
  if (expiresAt === undefined || now <= expiresAt) return;
  throw new LeydenError('expired', `This ${what} has expired. Ask for a new one.`);
}
