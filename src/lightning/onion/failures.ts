/** BOLT 4's failure messages: what a node tells the payer when it refuses an HTLC. */
import { hasCode } from '../../values/errors.ts';
import { type Codec, type Fields, type Infer, rest, struct, u16, u32, varBytes } from '../../wire/codec.ts';
import { Reader } from '../../wire/cursor.ts';
import { amountMsat, bytes32 } from '../../wire/fields.ts';
import { bigSize } from '../../wire/tlv.ts';

/** The node could not open the onion, so the one before it reports for it. */
const BADONION = 0x8000;
const PERM = 0x4000;
const NODE = 0x2000;
const UPDATE = 0x1000;

const declare = <F extends Fields>(code: number, fields: F, sentence: string) => ({
  code,
  data: struct(fields),
  sentence,
});

const badOnion = { sha256OfOnion: bytes32 };
/** May be empty, which BOLT 4 now prefers. Use it for this payment's retries only, never as gossip. */
const channelUpdate = varBytes;

const FAILURES = {
  temporaryNodeFailure: declare(NODE | 2, {}, 'A node on the route has a temporary problem. Try again shortly.'),
  permanentNodeFailure: declare(PERM | NODE | 2, {}, 'A node on the route is out of service. Ask for a new invoice.'),
  requiredNodeFeatureMissing: declare(
    PERM | NODE | 3,
    {},
    'A node on the route needs a feature that we lack. Ask for a new invoice.',
  ),
  invalidOnionVersion: declare(
    BADONION | PERM | 4,
    badOnion,
    'A node on the route does not know this payment format. Try again later.',
  ),
  invalidOnionHmac: declare(
    BADONION | PERM | 5,
    badOnion,
    'The payment reached a node that could not decrypt it. Try again later.',
  ),
  invalidOnionKey: declare(
    BADONION | PERM | 6,
    badOnion,
    'The key of the payment was damaged on the way. Try again later.',
  ),
  temporaryChannelFailure: declare(
    UPDATE | 7,
    { channelUpdate },
    'A channel on the route cannot carry this amount now. Try again later, or pay less.',
  ),
  permanentChannelFailure: declare(PERM | 8, {}, 'A channel on the route has closed. Ask for a new invoice.'),
  requiredChannelFeatureMissing: declare(
    PERM | 9,
    {},
    'A channel on the route needs a feature that we lack. Ask for a new invoice.',
  ),
  unknownNextPeer: declare(
    PERM | 10,
    {},
    'A node on the route cannot find the next one. The recipient may be offline, or the invoice out of date. Ask them to open their wallet, or for a new invoice.',
  ),
  amountBelowMinimum: declare(
    UPDATE | 11,
    { amount: amountMsat, channelUpdate },
    'The amount is too small for a channel on the route. Pay a larger amount.',
  ),
  feeInsufficient: declare(
    UPDATE | 12,
    { amount: amountMsat, channelUpdate },
    'A node on the route has raised its fee. Ask for a new invoice.',
  ),
  incorrectCltvExpiry: declare(
    UPDATE | 13,
    { cltvExpiry: u32, channelUpdate },
    'A node on the route now asks for more time to forward a payment. Ask for a new invoice.',
  ),
  expiryTooSoon: declare(
    UPDATE | 14,
    { channelUpdate },
    'The payment would time out too soon for a node on the route. Let the wallet catch up, and try again.',
  ),
  incorrectOrUnknownPaymentDetails: declare(
    PERM | 15,
    { amount: amountMsat, height: u32 },
    'The recipient refused the payment: the invoice is unknown, expired, already paid or for another amount. Ask for a new one.',
  ),
  finalIncorrectCltvExpiry: declare(
    18,
    { cltvExpiry: u32 },
    'The payment reached the recipient with less time left than we gave it. Try again.',
  ),
  finalIncorrectHtlcAmount: declare(
    19,
    { amount: amountMsat },
    'The recipient was offered less than we sent, and refused it. Try again.',
  ),
  channelDisabled: declare(
    UPDATE | 20,
    { disabledFlags: u16, channelUpdate },
    'A channel on the route is switched off. The recipient may be offline; try again later.',
  ),
  expiryTooFar: declare(
    21,
    {},
    'The payment could lock money for longer than a node on the route allows. Ask for a new invoice.',
  ),
  invalidOnionPayload: declare(
    PERM | 22,
    { type: bigSize, offset: u16 },
    'A node on the route did not understand its instructions. Try again later.',
  ),
  mppTimeout: declare(23, {}, 'Not every part of the payment reached the recipient in time. Try again.'),
  invalidOnionBlinding: declare(
    BADONION | PERM | 24,
    badOnion,
    'The payment failed in the hidden part of its route. Try again later, or ask for a new invoice.',
  ),
};

type Kind = keyof typeof FAILURES;

export type Failure =
  | { [K in Kind]: { readonly kind: K } & Infer<(typeof FAILURES)[K]['data']> }[Kind]
  /** A code that we do not know, or a known one without all its data. Its flags still count. */
  | { readonly kind: 'unknown'; readonly code: number; readonly data: Uint8Array };

const KIND_BY_CODE = new Map(Object.entries(FAILURES).map(([kind, { code }]) => [code, kind as Kind]));

export const failureCode = (failure: Failure): number =>
  failure.kind === 'unknown' ? failure.code : FAILURES[failure.kind].code;

/** The fault lies with the node that reports it, and not with one of its channels. */
export const isNodeFailure = (failure: Failure): boolean => (failureCode(failure) & NODE) !== 0;
/** BOLT 2 allows only such codes in `update_fail_malformed_htlc`. */
export const isBadOnionCode = (code: number): boolean => (code & BADONION) !== 0;

/** Bytes after the known fields are a TLV stream, which BOLT 4 has the payer ignore. */
function toFailure(code: number, data: Uint8Array): Failure {
  const kind = KIND_BY_CODE.get(code);
  try {
    if (kind) return { kind, ...FAILURES[kind].data.read(new Reader(data)) } as Failure;
  } catch (error) {
    if (!hasCode(error, 'malformed')) throw error;
  }
  return { kind: 'unknown', code, data };
}

/** BOLT 4's `failuremsg`. Any two bytes or more can be read. */
export const failureMessage: Codec<Failure> = {
  read: (reader) => toFailure(u16.read(reader), rest.read(reader)),
  write(writer, failure) {
    u16.write(writer, failureCode(failure));
    if (failure.kind === 'unknown') rest.write(writer, failure.data);
    else (FAILURES[failure.kind].data as Codec<object>).write(writer, failure);
  },
};

/** BOLT 2: the failure that stands for a peer's `update_fail_malformed_htlc`, upstream or in our own payment. */
export const failureFromMalformed = (code: number, sha256OfOnion: Uint8Array): Failure =>
  toFailure(code, sha256OfOnion);

/** What happened, for the person who paid. */
export function describeFailure(failure: Failure): string {
  const code = failureCode(failure);
  const kind = KIND_BY_CODE.get(code);
  return kind
    ? FAILURES[kind].sentence
    : `A node on the route refused the payment for a reason that we do not know (code 0x${code.toString(16)}). Try again later.`;
}
