import { sha256 } from '../../crypto/index.ts';
import { fromUtf8, toHex } from '../../values/bytes.ts';
import type { PaymentId } from '../../values/ids.ts';
import type { SetTerms } from './htlc-set.ts';

/**
 * The same however the payment is split, and however often it is tried. A keysend has ids of its own, or someone who
 * knows the preimage of a hold invoice could have that look paid with a millisatoshi.
 */
export const inboundPaymentId = ({ purpose, paymentHash }: Pick<SetTerms, 'purpose' | 'paymentHash'>): PaymentId =>
  toHex(sha256(fromUtf8(`${purpose === 'keysend' ? 'keysend' : 'received'}/${paymentHash}`))) as PaymentId;
