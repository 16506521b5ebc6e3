import type { PaymentHash } from '../../values/ids.ts';
import { type Codec, flag, rest, u32 } from '../../wire/codec.ts';
import { amountMsat, paymentHash, shortChannelId } from '../../wire/fields.ts';
import { record } from '../../wire/record.ts';
import type { ForwardPayload } from '../onion/payloads.ts';
import { type IncomingHtlc, storedIncomingHtlc } from './htlc-source.ts';

/** An HTLC whose onion asks us to pass it on. */
export interface Forward {
  readonly incoming: IncomingHtlc;
  readonly paymentHash: PaymentHash;
  /** Whether the previous node holds us accountable for resolving it promptly. The signal must be passed on. */
  readonly accountable?: true;
  /** What our layer of the onion says, and the layers that are left. */
  readonly next: ForwardPayload & { readonly onion: Uint8Array; readonly pathKey?: Uint8Array };
}

export const storedForward: Codec<Forward> = record({
  incoming: [0, storedIncomingHtlc],
  paymentHash: [2, paymentHash],
  accountable: [3, flag, 'optional'],
  next: [
    4,
    record({
      shortChannelId: [0, shortChannelId],
      amount: [2, amountMsat],
      cltvExpiry: [4, u32],
      onion: [6, rest],
      upgradeAccountability: [7, flag, 'optional'],
      pathKey: [8, rest, 'optional'],
    }),
  ],
});
