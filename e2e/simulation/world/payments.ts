import type { Htlc } from '../../../src/lightning/transactions/ledger.ts';
import type { SimulatedNode } from './simulated-node.ts';

/** One HTLC that a payer has signed for, in msat. A crash may have undone it. */
export interface BookedPart {
  /** Of the try that it belongs to. */
  readonly paymentId: string;
  readonly number: number;
  readonly delivered: bigint;
  readonly fee: bigint;
}

/** The payee's side of a hold invoice. */
export interface Hold {
  readonly preimage: Uint8Array;
  /** What its user means to do once the payment has arrived. */
  readonly intent: 'claim' | 'fail' | 'leave';
  /** Whether the node has been given the preimage. */
  isReleased: boolean;
  /** Whether the node has answered a claim with `succeeded`. */
  isConfirmed: boolean;
}

/** What the simulator has told a node to pay, perhaps several times. */
export interface BookedPayment {
  /** Absent from a keysend. */
  readonly invoice?: string;
  /** Every try of a keysend has this id, since nothing else makes them one payment. */
  readonly keysendId?: string;
  /** The payer chooses that of a keysend, so it is absent until the payer has shown it. */
  paymentHash?: string;
  readonly hold?: Hold;
  /** In msat. */
  readonly amount: bigint;
  /** The blocks that the payee needs. */
  readonly finalDelta: number;
  /** From the payer to the payee. Parts may differ in their channels, but in a line not in their nodes. */
  readonly path: readonly SimulatedNode[];
  /** Of all tries, oldest first. */
  readonly parts: BookedPart[];
  /** It had ended when a node of its path lost its history, so what that node says of it later does not count. */
  isClosed?: boolean;
}

/** What each node of the path gains from one part that settles. BOLT 7: each forwarder charges on what it sends on. */
export function gainsAlong(path: readonly SimulatedNode[], delivered: bigint): bigint[] {
  const gains = [delivered];
  let carried = delivered;
  for (const { config } of path.slice(1, -1).reverse()) {
    const { feeBase, feeProportionalMillionths } = config.forwarding;
    gains.unshift(feeBase + (carried * BigInt(feeProportionalMillionths)) / 1_000_000n);
    carried += gains[0];
  }
  return [-carried, ...gains];
}

/** The HTLCs among these that are parts of the holder's own payments. */
export const ownParts = (htlcs: readonly Htlc[]): (BookedPart & { readonly paymentHash: string })[] =>
  htlcs.flatMap(({ paymentHash, amount, source }) => {
    if (source?.kind !== 'payment') return [];
    const { paymentId, part: number, delivered } = source;
    return { paymentHash, paymentId, number, delivered, fee: amount - delivered };
  });
