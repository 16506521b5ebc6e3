/** BOLT 4: the onion in `update_add_htlc`. */
import type { BuiltOnion } from '../../crypto/backend.ts';
import { buildOnion, peelOnion, sha256 } from '../../crypto/index.ts';
import { fromHex } from '../../values/bytes.ts';
import { LeydenError } from '../../values/errors.ts';
import type { PaymentHash } from '../../values/ids.ts';
import { encode } from '../../wire/codec.ts';
import { bigLength } from '../../wire/tlv.ts';
import type { Route } from '../routing/route.ts';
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

const HOP_PAYLOADS_LENGTH = 1300;
const HMAC_LENGTH = 32;

/** What the payer tells the payee, beyond the amount and expiry that the route gives. */
export type RecipientFields = Omit<FinalPayload, 'amount' | 'cltvExpiry'>;

const layerLength = (payload: Uint8Array): number =>
  encode(bigLength, payload.length).length + payload.length + HMAC_LENGTH;

/** Each node's key and payload. Throws `onionTooLarge` if they do not fit into one onion. */
export function onionLayers({ forwards, payee }: Pick<Route, 'forwards' | 'payee'>, recipient: RecipientFields) {
  const { upgradeAccountability } = recipient;
  const layers = [
    ...forwards.map((forward) => ({
      publicKey: fromHex(forward.nodeId),
      payload: encodeForwardPayload({ ...forward, upgradeAccountability }),
    })),
    {
      publicKey: fromHex(payee.nodeId),
      payload: encodeFinalPayload({ ...recipient, amount: payee.amount, cltvExpiry: payee.cltvExpiry }),
    },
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
  route: Route,
  paymentHash: PaymentHash,
  recipient: RecipientFields,
  sessionKey: Uint8Array,
): BuiltOnion {
  return buildOnion(sessionKey, onionLayers(route, recipient), fromHex(paymentHash), HOP_PAYLOADS_LENGTH);
}

/** Keep `sharedSecret` for as long as the HTLC is pending: failing it takes that. */
export type PeeledPayment =
  | ({ readonly kind: 'forward'; readonly sharedSecret: Uint8Array; readonly nextPacket: Uint8Array } & ForwardPayload)
  | ({ readonly kind: 'final'; readonly sharedSecret: Uint8Array } & FinalPayload)
  /** Answer with `update_fail_htlc`, by `createFailurePacket`. */
  | { readonly kind: 'failure'; readonly sharedSecret: Uint8Array; readonly failure: Failure }
  /** Answer with `update_fail_malformed_htlc`: there is no secret to encrypt a failure with. */
  | { readonly kind: 'malformed'; readonly failureCode: number; readonly sha256OfOnion: Uint8Array };

const BAD_ONION = {
  badVersion: 'invalidOnionVersion',
  badKey: 'invalidOnionKey',
  badHmac: 'invalidOnionHmac',
} as const;

/**
 * Opens our layer of an incoming HTLC's onion, and never throws on a bad one.
 * The caller still has to hold the HTLC's amount and expiry against those in the result.
 */
export function peelPaymentOnion(packet: Uint8Array, nodeSecret: Uint8Array, paymentHash: PaymentHash): PeeledPayment {
  const peeled = peelOnion(packet, nodeSecret, fromHex(paymentHash));
  if (!('sharedSecret' in peeled)) {
    const sha256OfOnion = sha256(packet);
    return {
      kind: 'malformed',
      failureCode: failureCode({ kind: BAD_ONION[peeled.kind], sha256OfOnion }),
      sha256OfOnion,
    };
  }
  const { sharedSecret } = peeled;
  const refuse = (failure: Failure): PeeledPayment => ({ kind: 'failure', sharedSecret, failure });
  if (peeled.kind === 'badPayload') return refuse(invalidPayload());
  if (peeled.kind === 'final') {
    const payload = decodeFinalPayload(peeled.payload);
    return payload.kind === 'final' ? { ...payload, sharedSecret } : refuse(payload);
  }
  const payload = decodeForwardPayload(peeled.payload);
  return payload.kind === 'forward' ? { ...payload, sharedSecret, nextPacket: peeled.next } : refuse(payload);
}
