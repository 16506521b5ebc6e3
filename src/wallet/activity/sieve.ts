import type { Payment } from '../../node/api.ts';
import { readValue, type Table } from '../../node/journal.ts';
import { PAYMENTS, paymentFields } from '../../node/payments/payment-table.ts';
import type { Store } from '../../node/ports/store.ts';
import { fromHex, toHex } from '../../values/bytes.ts';
import type { NodeId } from '../../values/ids.ts';
import { mapped, rest } from '../../wire/codec.ts';
import { record } from '../../wire/record.ts';
import type { Sieve } from '../history.ts';

const { routes: _, payee, ...cheapFields } = paymentFields;
const uncheckedId = mapped(rest, (bytes) => toHex(bytes) as NodeId, fromHex);

/** Most of the time that a payment takes to decode goes into checking that its node ids are points on the curve. */
const OUTLINES: Table<Payment> = {
  ...PAYMENTS,
  codec: record({ ...cheapFields, payee: [payee[0], uncheckedId, 'optional'] }),
};

/** `passes` is shown each payment without its routes. */
export const sieveOf =
  (store: Store, passes: (outline: Payment) => boolean): Sieve =>
  async (request) => {
    const page = await store.list(PAYMENTS.namespace, request);
    const items = page.items.map(({ key, value }) => {
      const outline = readValue(OUTLINES, key, value);
      return { id: outline.id, passes: passes(outline), read: () => readValue(PAYMENTS, key, value) };
    });
    return { ...page, items };
  };
