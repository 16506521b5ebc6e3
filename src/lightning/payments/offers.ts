/** From a route to the HTLC that we offer, and from such an HTLC back to the part that it is. */
import { msat } from '../../values/amounts.ts';
import { present } from '../../values/errors.ts';
import type { HtlcOffer } from '../channel/holding-cell.ts';
import type { HtlcSource } from '../forwarding/htlc-source.ts';
import { buildPaymentOnion } from '../onion/payment-onion.ts';
import type { Route } from '../routing/route.ts';
import type { Htlc } from '../transactions/ledger.ts';
import type { Order } from './order.ts';
import type { Part } from './outbound.ts';

export type PaymentSource = Extract<HtlcSource, { kind: 'payment' }>;

/** `sessionKey` must be fresh for each HTLC. Throws `onionTooLarge`. */
export function offerAlong(
  route: Route,
  { paymentHash, recipient, amount: total }: Pick<Order, 'paymentHash' | 'recipient' | 'amount'>,
  identity: Pick<PaymentSource, 'paymentId' | 'part' | 'isProbe'>,
  sessionKey: Uint8Array,
): HtlcOffer {
  const { forwards, payee, amount, cltvExpiry } = route;
  // In a path that began with us, our peer gets its key as from any introduction node. Reached by others, it must be one.
  const pathKey = route.blinded?.isEntered && forwards.length === 0 ? route.blinded.path.pathKey : undefined;
  const blinded = route.blinded && { ...route.blinded, pathKeyInHtlc: pathKey && (true as const) };
  const { packet, sharedSecrets } = buildPaymentOnion({ forwards, payee, blinded }, paymentHash, recipient, sessionKey);
  // Of a blinded path only the introduction node ever reports a failure, so the secrets beyond it are not kept.
  const path = [...forwards, payee].map(({ nodeId }, hop) => ({
    nodeId,
    shortChannelId: forwards[hop - 1]?.shortChannelId,
    sharedSecret: present(sharedSecrets[hop], 'a shared secret'),
  }));
  const delivered = payee.amount;
  const source: PaymentSource = {
    kind: 'payment',
    ...identity,
    delivered,
    path,
    ...(total !== delivered && { total }),
  };
  return { amount, paymentHash, cltvExpiry, onion: packet, source, ...(pathKey && { pathKey }) };
}

export const partOf = ({ amount }: Htlc, { part, delivered }: PaymentSource): Part => ({
  id: part,
  delivered,
  fee: msat(amount - delivered),
  hops: [],
});
