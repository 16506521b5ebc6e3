import type { Payment } from '../../../src/node/api.ts';
import { type BookedPart, type BookedPayment, gainsAlong } from '../world/payments.ts';
import type { SimulatedNode } from '../world/simulated-node.ts';

/** How one payment ended. */
export interface Settlement {
  readonly payment: BookedPayment;
  /** The payer's records of it. */
  readonly tries: readonly Payment[];
  /** The payee's. */
  readonly receipts: readonly Payment[];
  /** The parts that the payer paid for: none unless a try succeeded. */
  readonly settled: readonly BookedPart[];
  /** In msat: what the payee took, and the payer did not pay for. */
  readonly unpaid: bigint;
}

export const hasSucceeded = ({ status }: Payment): boolean => status === 'succeeded';

export const deliveredBy = (parts: readonly BookedPart[]): bigint =>
  parts.reduce((total, { delivered }) => total + delivered, 0n);

/** Every choice of `parts` that delivers at most `amount` for exactly `fee`, those with the newest first. */
function* choices(parts: readonly BookedPart[], amount: bigint, fee: bigint): Iterable<BookedPart[]> {
  if (amount < 0n || fee < 0n) return;
  for (const [index, part] of [...parts.entries()].reverse()) {
    for (const rest of choices(parts.slice(0, index), amount - part.delivered, fee - part.fee)) yield [...rest, part];
  }
  if (fee === 0n) yield [];
}

/**
 * A commitment does not say whether an HTLC that left it was fulfilled. So these are the parts that explain the payer's
 * record, at the fees that the simulator works out. The wallets then have to bear that out, to the millisatoshi.
 */
function settledParts({ parts, path, amount }: BookedPayment, { id, fee }: Payment): BookedPart[] {
  const paysItsWay = (part: BookedPart) => part.delivered + part.fee === -gainsAlong(path, part.delivered)[0];
  const candidates = parts.filter((part) => part.paymentId === id && paysItsWay(part));
  let best: BookedPart[] = [];
  for (const choice of choices(candidates, amount, fee)) if (deliveredBy(choice) > deliveredBy(best)) best = choice;
  return best;
}

export function readSettlement(
  payment: BookedPayment,
  recordsOf: (node: SimulatedNode) => readonly Payment[],
): Settlement {
  const { path, paymentHash, keysendId, amount } = payment;
  const [tries, receipts] = [path[0], path.at(-1)].map((node) =>
    recordsOf(node).filter((record) => record.paymentHash === paymentHash || record.id === keysendId),
  );
  const paid = tries.find(hasSucceeded);
  const settled = paid ? settledParts(payment, paid) : [];
  return {
    payment,
    tries,
    receipts,
    settled,
    unpaid: receipts.some(hasSucceeded) ? amount - deliveredBy(settled) : 0n,
  };
}
