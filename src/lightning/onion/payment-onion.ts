/** BOLT 4: the onion in `update_add_htlc`. */

import type { BuiltOnion, PeeledOnion } from '../../crypto/backend.ts';
import { buildOnion, peelOnion, sha256 } from '../../crypto/index.ts';
import { fromHex } from '../../values/bytes.ts';
import { LeydenError } from '../../values/errors.ts';
import type { PaymentHash } from '../../values/ids.ts';
import { merged } from '../../values/merged.ts';
import { encode } from '../../wire/codec.ts';
import { bigLength } from '../../wire/tlv.ts';
import { blindedNodeSecret } from '../blinding/blinding.ts';
import type { Route } from '../routing/route.ts';
import {
  type BlindedForward,
  type BlindedTail,
  blindedLayers,
  hasPathKey,
  type OfferedHtlc,
  readBlindedFinal,
  readBlindedForward,
} from './blinded-payloads.ts';
import { type Failure, failureCode } from './failures.ts';
import {
  decodeFinalPayload,
  decodeForwardPayload,
  encodeFinalPayload,
  encodeForwardPayload,
  type FinalPayload,
  type ForwardPayload,
  invalidPayload,
} from './payloads.ts';

export type { BlindedTail };

const HOP_PAYLOADS_LENGTH = 1300;
const HMAC_LENGTH = 32;

/** What the payer tells the payee, beyond the amount and expiry that the route gives. */
export type RecipientFields = Omit<FinalPayload, 'amount' | 'cltvExpiry' | 'viaPath'>;

/** With a `blinded` tail, `payee` is the path's first node, and the `RecipientFields` are left out, as BOLT 4 requires. */
type OnionRoute = Pick<Route, 'forwards' | 'payee'> & { readonly blinded?: BlindedTail };

const layerLength = (payload: Uint8Array): number =>
  encode(bigLength, payload.length).length + payload.length + HMAC_LENGTH;

/** Each node's key and payload. Throws `onionTooLarge` if they do not fit into one onion. */
export function onionLayers({ forwards, payee, blinded }: OnionRoute, recipient: RecipientFields) {
  const upgradeAccountability = blinded ? undefined : recipient.upgradeAccountability;
  const { nodeId, amount, cltvExpiry } = payee;
  const layers = [
    ...forwards.map((forward) => ({
      publicKey: fromHex(forward.nodeId),
      payload: encodeForwardPayload({ ...forward, upgradeAccountability }),
    })),
    ...(blinded
      ? blindedLayers(nodeId, blinded)
      : [{ publicKey: fromHex(nodeId), payload: encodeFinalPayload(merged(recipient, { amount, cltvExpiry })) }]),
  ];
  const needed = layers.reduce((sum, { payload }) => sum + layerLength(payload), 0);
  if (needed > HOP_PAYLOADS_LENGTH) {
    throw new LeydenError(
      'onionTooLarge',
      `The route and the data for the recipient take ${needed} bytes, and a payment holds ${HOP_PAYLOADS_LENGTH}. Send less data, or use a shorter route.`,
    );
  }
  return layers;
}

/**
 * The onion for a payment along `route`. Store its `sharedSecrets`: a failure cannot be read without them.
 * `sessionKey` must be a fresh random secret for each attempt. Throws `onionTooLarge` if the instructions do not fit.
 */
export function buildPaymentOnion(
  route: OnionRoute,
  paymentHash: PaymentHash,
  recipient: RecipientFields,
  sessionKey: Uint8Array,
): BuiltOnion {
  return buildOnion(sessionKey, onionLayers(route, recipient), fromHex(paymentHash), HOP_PAYLOADS_LENGTH);
}

/** Our place in a blinded path, if it means that no failure of ours may say more than `invalid_onion_blinding`. */
export interface Blinding {
  readonly role: 'introduction' | 'inside';
  readonly sha256OfOnion: Uint8Array;
}

/** Keep both for as long as the HTLC is pending: failing it takes them. */
interface Opened {
  readonly sharedSecret: Uint8Array;
  readonly blinding?: Blinding;
}

export type PeeledPayment =
  | ({ readonly kind: 'forward'; readonly nextPacket: Uint8Array } & Opened & (ForwardPayload | BlindedForward))
  | ({ readonly kind: 'final' } & Opened & FinalPayload)
  /** Answer by `rejectionFor`. */
  | ({ readonly kind: 'failure'; readonly failure: Failure } & Opened)
  /** Answer with `update_fail_malformed_htlc`: there is no secret to encrypt a failure with. */
  | { readonly kind: 'malformed'; readonly failureCode: number; readonly sha256OfOnion: Uint8Array };

const BAD_ONION = {
  badVersion: 'invalidOnionVersion',
  badKey: 'invalidOnionKey',
  badHmac: 'invalidOnionHmac',
} as const;

function peelBlinded(
  peeled: Extract<PeeledOnion, Opened>,
  packet: Uint8Array,
  nodeSecret: Uint8Array,
  htlc: OfferedHtlc,
): PeeledPayment {
  const { sharedSecret } = peeled;
  const sha256OfOnion = sha256(packet);
  // A recipient that is its own introduction node has nothing to hide.
  const isOpenly = !htlc.pathKey && peeled.kind === 'final';
  const role = htlc.pathKey ? 'inside' : 'introduction';
  const opened: Opened = isOpenly ? { sharedSecret } : { sharedSecret, blinding: { role, sha256OfOnion } };
  if (peeled.kind === 'final') {
    const payload = readBlindedFinal(peeled.payload, nodeSecret, htlc);
    if (payload) return { kind: 'final', ...opened, ...payload };
  } else if (peeled.kind === 'forward') {
    const payload = readBlindedForward(peeled.payload, nodeSecret, htlc);
    if (payload) return { kind: 'forward', ...opened, ...payload, nextPacket: peeled.next };
  }
  return {
    kind: 'failure',
    ...opened,
    failure: isOpenly ? invalidPayload() : { kind: 'invalidOnionBlinding', sha256OfOnion },
  };
}

/**
 * Opens our layer of an incoming HTLC's onion, and never throws on a bad one.
 * The caller still has to hold the HTLC's amount and expiry against those in the result.
 * Without the `htlc`, a layer of a blinded path is refused like any other that we do not understand.
 */
export function peelPaymentOnion(
  packet: Uint8Array,
  nodeSecret: Uint8Array,
  paymentHash: PaymentHash,
  htlc?: OfferedHtlc,
): PeeledPayment {
  const pathKey = htlc?.pathKey;
  const peeled = peelOnion(packet, pathKey ? blindedNodeSecret(nodeSecret, pathKey) : nodeSecret, fromHex(paymentHash));
  if (!('sharedSecret' in peeled)) {
    const sha256OfOnion = sha256(packet);
    return {
      kind: 'malformed',
      failureCode: failureCode({ kind: pathKey ? 'invalidOnionBlinding' : BAD_ONION[peeled.kind], sha256OfOnion }),
      sha256OfOnion,
    };
  }
  if (htlc && (pathKey || (peeled.kind !== 'badPayload' && hasPathKey(peeled.payload))))
    return peelBlinded(peeled, packet, nodeSecret, htlc);
  const { sharedSecret } = peeled;
  const refuse = (failure: Failure): PeeledPayment => ({ kind: 'failure', sharedSecret, failure });
  if (peeled.kind === 'badPayload') return refuse(invalidPayload());
  if (peeled.kind === 'final') {
    const payload = decodeFinalPayload(peeled.payload);
    return payload.kind === 'final' ? { sharedSecret, ...payload } : refuse(payload);
  }
  const payload = decodeForwardPayload(peeled.payload);
  return payload.kind === 'forward' ? { ...payload, sharedSecret, nextPacket: peeled.next } : refuse(payload);
}
