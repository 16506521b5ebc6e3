import { sha256 } from '../../crypto/index.ts';
import { toHex } from '../../values/bytes.ts';
import type { PaymentHash } from '../../values/ids.ts';

export const paymentHashOf = (preimage: Uint8Array): PaymentHash => toHex(sha256(preimage)) as PaymentHash;
