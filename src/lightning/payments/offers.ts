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
  const { packet, sharedSecrets } = buildPaymentOnion(route, paymentHash, recipient, sessionKey);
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
  return { amount, paymentHash, cltvExpiry, onion: packet, source };
}

export const partOf = ({ amount }: Htlc, { part, delivered }: PaymentSource): Part => ({
  id: part,
  delivered,
  fee: msat(amount - delivered),
  hops: [],
});
