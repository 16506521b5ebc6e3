import { type Codec, repeated, rest, sized, struct, u48 } from '../../wire/codec.ts';
import { amountMsat, bytes32, paymentHash } from '../../wire/fields.ts';
import { oneOf, record, records } from '../../wire/record.ts';
import { bigLength, bigSize, type TlvRecord } from '../../wire/tlv.ts';
import { storedIncomingHtlc } from '../forwarding/htlc-source.ts';
import type { HtlcSet } from './htlc-set.ts';
import { storedInvoiceContext } from './path-id.ts';

export const storedCustomRecords: Codec<readonly TlvRecord[]> = repeated(
  struct({ type: bigSize, value: sized(bigLength, rest) }),
);

export const storedHtlcSet: Codec<HtlcSet> = record({
  paymentHash: [0, paymentHash],
  purpose: [2, oneOf('invoice', 'hold', 'keysend')],
  totalAmount: [4, amountMsat],
  parts: [6, records(record({ htlc: [0, storedIncomingHtlc], amount: [2, amountMsat] }))],
  startedAt: [8, u48],
  paymentSecret: [10, bytes32, 'optional'],
  metadata: [12, rest, 'optional'],
  customRecords: [14, storedCustomRecords, 'optional'],
  revealed: [16, bytes32, 'optional'],
  context: [17, storedInvoiceContext, 'optional'],
});
