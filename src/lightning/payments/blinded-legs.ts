/** From an invoice's blinded paths to those that we can route to. */
import { msat } from '../../values/amounts.ts';
import type { NodeId, ShortChannelId } from '../../values/ids.ts';
import { encode } from '../../wire/codec.ts';
import { unknownRequiredBit } from '../../wire/features.ts';
import { bigLength } from '../../wire/tlv.ts';
import type { BlindedPayInfo, CompactIntroduction } from '../blinding/path.ts';
import { enterOwnPath } from '../blinding/relay.ts';
import type { NodeKeys } from '../keys/node-keys.ts';
import type { BlindedLeg } from '../routing/blinded.ts';
import type { ForwardingPolicy } from '../routing/hints.ts';
import type { BlindedInvoice } from './order.ts';

/** What the payer knows of who is where. */
export interface Surroundings {
  readonly keys: Pick<NodeKeys, 'nodeId' | 'nodeSecret'>;
  nodeAt(introduction: CompactIntroduction): NodeId | undefined;
  /** The peer on the channel of ours that others call by this id. */
  peerBehind(shortChannelId: ShortChannelId): NodeId | undefined;
}

/** More than any honest invoice has. It bounds the searches that a dishonest one can cause. */
const MAX_PATHS = 16;
const MILLION = 1_000_000n;

/** Undoes BOLT 4's aggregation for the first hop, so that we do not pay our own fee to those behind us. */
function lessOwnHop(payInfo: BlindedPayInfo, own: ForwardingPolicy): BlindedPayInfo {
  const rate = BigInt(own.feeProportionalMillionths);
  const less = (whole: bigint, ours: bigint) => (whole > ours ? ((whole - ours) * MILLION) / (MILLION + rate) : 0n);
  return {
    ...payInfo,
    feeBase: msat(less(payInfo.feeBase, own.feeBase)),
    feeProportionalMillionths: Number(less(BigInt(payInfo.feeProportionalMillionths), rate)),
    cltvExpiryDelta: Math.max(payInfo.cltvExpiryDelta - own.cltvExpiryDelta, 0),
  };
}

/** The rest of a path that begins with us, as a path that begins with the next node. */
function enter(leg: BlindedLeg, { keys, peerBehind }: Surroundings): BlindedLeg | undefined {
  const entered = enterOwnPath(keys.nodeSecret, leg.path);
  if (!entered) return undefined;
  const { next, relay, path } = entered;
  const introduction = 'nextNodeId' in next ? next.nextNodeId : peerBehind(next.shortChannelId);
  if (!introduction || introduction === keys.nodeId) return undefined;
  return { ...leg, path: { ...path, introduction }, payInfo: lessOwnHop(leg.payInfo, relay), isEntered: true };
}

/** Leaves out a path that requires an unknown feature, that begins nowhere we know, or that leads only to ourselves. */
export function legsOf(
  { paths, amount }: Pick<BlindedInvoice, 'paths' | 'amount'>,
  surroundings: Surroundings,
): BlindedLeg[] {
  return paths.slice(0, MAX_PATHS).flatMap(({ path, payInfo }, index) => {
    if (path.hops.length === 0 || unknownRequiredBit(payInfo.features, 'blindedPath') !== undefined) return [];
    const introduction =
      typeof path.introduction === 'string' ? path.introduction : surroundings.nodeAt(path.introduction);
    if (!introduction) return [];
    const leg = { index, path: { ...path, introduction }, payInfo, totalAmount: amount };
    return introduction === surroundings.keys.nodeId ? (enter(leg, surroundings) ?? []) : leg;
  });
}

const HMAC_BYTES = 32;
const PATH_KEY_BYTES = 2 + 33;
/** The amount, the expiry and the total, each at its longest. */
const RECIPIENT_BYTES = 2 + 8 + (2 + 4) + (2 + 8);

const withLength = (bytes: number): number => encode(bigLength, bytes).length + bytes;

/** The most that a leg's layers take in the onion, counted as the router counts a payee's payload: without one HMAC. */
export function payloadBytesOf({ path: { hops } }: BlindedLeg): number {
  return hops.reduce((sum, { encryptedData }, hop) => {
    const extras = (hop === 0 ? PATH_KEY_BYTES : 0) + (hop === hops.length - 1 ? RECIPIENT_BYTES : 0);
    return sum + withLength(1 + withLength(encryptedData.length) + extras) + HMAC_BYTES;
  }, -HMAC_BYTES);
}
