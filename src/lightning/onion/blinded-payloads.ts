/** BOLT 4's `payload` inside a blinded path, where the recipient gives the instructions and the payer only carries them. */
import type { OnionHop } from '../../crypto/backend.ts';
import type { Msat } from '../../values/amounts.ts';
import { fromHex } from '../../values/bytes.ts';
import { hasCode, LeydenError } from '../../values/errors.ts';
import type { NodeId } from '../../values/ids.ts';
import { type Codec, decode, encode, rest } from '../../wire/codec.ts';
import { Reader } from '../../wire/cursor.ts';
import { point } from '../../wire/fields.ts';
import { readTlvRecords, tlvStream, tu32, tu64 } from '../../wire/tlv.ts';
import { unblindHop } from '../blinding/blinding.ts';
import type { BlindedPath } from '../blinding/path.ts';
import { type NextHop, namesNextHopTwice, relayedAmount, relayOf } from '../blinding/relay.ts';
import type { FinalPayload } from './payloads.ts';

const truncatedMsat = tu64 as Codec<Msat>;

const RELAY_FIELDS = { encryptedData: [10, rest], currentPathKey: [12, point] } as const;
const FINAL_FIELDS = {
  ...RELAY_FIELDS,
  amount: [2, truncatedMsat],
  cltvExpiry: [4, tu32],
  totalAmount: [18, truncatedMsat],
} as const;
const blindedPayload = tlvStream(FINAL_FIELDS);

/** The blinded end of a route. */
export interface BlindedTail {
  readonly path: BlindedPath;
  /** What this HTLC delivers to the recipient, after the path's fees. */
  readonly amount: Msat;
  /** The least expiry that the recipient should see: the present height, and any offset that hides the payer's place. */
  readonly cltvExpiry: number;
  /** What all parts deliver together. */
  readonly totalAmount: Msat;
  /** We were the introduction node, so `path` is what `enterOwnPath` left, and its key goes into the HTLC. */
  readonly pathKeyInHtlc?: boolean;
}

/** One layer for each hop of the path. Throws `invalidArgument` if it has none. */
export function blindedLayers(introduction: NodeId, { path, pathKeyInHtlc, ...final }: BlindedTail): OnionHop[] {
  if (path.hops.length === 0) throw new LeydenError('invalidArgument', 'A blinded path without hops leads nowhere.');
  return path.hops.map(({ blindedNodeId, encryptedData }, index) => {
    const isIntroduction = index === 0 && !pathKeyInHtlc;
    return {
      publicKey: isIntroduction ? fromHex(introduction) : blindedNodeId,
      payload: encode(blindedPayload, {
        encryptedData,
        ...(isIntroduction && { currentPathKey: path.pathKey }),
        ...(index === path.hops.length - 1 && final),
      }),
    };
  });
}

function unlessMalformed<T>(read: () => T): T | undefined {
  try {
    return read();
  } catch (error) {
    if (!hasCode(error, 'malformed')) throw error;
    return undefined;
  }
}

const typesIn = (payload: Uint8Array): number[] =>
  unlessMalformed(() => [...readTlvRecords(new Reader(payload))].map(({ type }) => Number(type))) ?? [];

/** Whether a layer makes its node the introduction node of a path. */
export const hasPathKey = (payload: Uint8Array): boolean => typesIn(payload).includes(RELAY_FIELDS.currentPathKey[0]);

/** What `update_add_htlc` said, as far as a blinded hop depends on it. */
export interface OfferedHtlc {
  readonly amount: Msat;
  readonly cltvExpiry: number;
  readonly pathKey?: Uint8Array;
}

/** The checks that every node of a path makes. Even an odd record is refused: who ignores which would tell nodes apart. */
function open(payload: Uint8Array, allowed: typeof RELAY_FIELDS, nodeSecret: Uint8Array, htlc: OfferedHtlc) {
  const allowedTypes: number[] = Object.values(allowed).map(([type]) => type);
  if (!typesIn(payload).every((type) => allowedTypes.includes(type))) return undefined;
  const fields = unlessMalformed(() => decode(blindedPayload, payload));
  const pathKey = htlc.pathKey ?? fields?.currentPathKey;
  if (!fields?.encryptedData || !pathKey || (htlc.pathKey && fields.currentPathKey)) return undefined;
  const hop = unblindHop(nodeSecret, pathKey, fields.encryptedData);
  const limits = hop?.data.paymentConstraints;
  if (limits && (htlc.cltvExpiry > limits.maxCltvExpiry || htlc.amount < limits.htlcMinimum)) return undefined;
  return hop && { ...fields, ...hop };
}

/** The HTLC that a node inside a path is to offer next. */
export type BlindedForward = NextHop &
  Required<OfferedHtlc> & {
    /** The highest incoming expiry that the path allows, if it sets a limit. */
    readonly maxCltvExpiry?: number;
  };

/** A layer that is not the last, or `undefined` if it must be refused. Nobody may learn why. */
export function readBlindedForward(
  payload: Uint8Array,
  nodeSecret: Uint8Array,
  htlc: OfferedHtlc,
): BlindedForward | undefined {
  const hop = open(payload, RELAY_FIELDS, nodeSecret, htlc);
  const onward = hop && relayOf(hop.data);
  if (!onward) return undefined;
  const amount = relayedAmount(onward.relay, htlc.amount);
  const cltvExpiry = htlc.cltvExpiry - onward.relay.cltvExpiryDelta;
  if (amount <= 0n || cltvExpiry <= 0) return undefined;
  const maxCltvExpiry = hop.data.paymentConstraints?.maxCltvExpiry;
  return { ...onward.next, amount, cltvExpiry, pathKey: hop.nextPathKey, maxCltvExpiry };
}

/** The last layer, or `undefined` if it must be refused. Anyone can make a path to us, so its id is yet to be checked. */
export function readBlindedFinal(
  payload: Uint8Array,
  nodeSecret: Uint8Array,
  htlc: OfferedHtlc,
): FinalPayload | undefined {
  const hop = open(payload, FINAL_FIELDS, nodeSecret, htlc);
  if (!hop || namesNextHopTwice(hop.data)) return undefined;
  const { amount, cltvExpiry, totalAmount, data } = hop;
  if (amount === undefined || cltvExpiry === undefined || totalAmount === undefined || !data.pathId) return undefined;
  return { amount, cltvExpiry, viaPath: { pathId: data.pathId, totalAmount } };
}
