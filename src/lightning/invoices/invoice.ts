import type { NetworkName } from '../../bitcoin/networks.ts';
import type { Msat } from '../../values/amounts.ts';
import { LeydenError } from '../../values/errors.ts';
import type { NodeId, PaymentHash } from '../../values/ids.ts';
import type { Features } from '../../wire/features.ts';
import type { RouteHint } from '../routing/hints.ts';

/** What BOLT 11 has a reader assume of an invoice that does not say. */
export const DEFAULT_EXPIRY_SECONDS = 3600;
export const DEFAULT_MIN_FINAL_CLTV_EXPIRY_DELTA = 18;

/** BOLT 4 lets a payer blur the amount by paying up to this many times it. More is a mistake, to be refused. */
export const MAX_OVERPAYMENT = 2n;

/** What goes into a BOLT 11 invoice. It has either a `description` or a `descriptionHash`. */
export interface InvoiceFields {
  readonly network: NetworkName;
  /** Absent if the payer chooses. */
  readonly amount?: Msat;
  /** Seconds since the epoch. */
  readonly timestamp: number;
  readonly paymentHash: PaymentHash;
  readonly paymentSecret: Uint8Array;
  /** Other people's text, exactly as it was signed: show it through `displayText`. */
  readonly description?: string;
  readonly descriptionHash?: Uint8Array;
  /** For the payer to repeat in the onion. */
  readonly metadata?: Uint8Array;
  readonly expirySeconds?: number;
  readonly minFinalCltvExpiryDelta?: number;
  /** Output scripts for paying on chain instead, the preferred one first. */
  readonly fallbacks?: readonly Uint8Array[];
  readonly routeHints?: readonly RouteHint[];
  /** The payee promises to answer within 90 seconds, so nodes on the way may stake their reputation on the payment. */
  readonly accountable?: true;
  /** By default, the two that every invoice relies on: `varOnion` and `paymentSecret`, both required. */
  readonly features?: Features;
}

/** An invoice with a good signature, and with the defaults filled in. */
export interface Invoice extends InvoiceFields {
  /** In lower case. */
  readonly text: string;
  readonly payee: NodeId;
  readonly expirySeconds: number;
  /** Milliseconds since the epoch. */
  readonly expiresAt: number;
  readonly minFinalCltvExpiryDelta: number;
  readonly fallbacks: readonly Uint8Array[];
  readonly routeHints: readonly RouteHint[];
  readonly features: Features;
}

/** `flaw` continues "This invoice". */
export const invalidInvoice = (flaw: string): LeydenError =>
  new LeydenError('invalidInvoice', `This invoice ${flaw}. Copy it again, or ask the recipient for a new one.`);

/** Throws `wrongNetwork` or `expired` unless the invoice can be paid at `now`, in milliseconds since the epoch. */
export function checkInvoice(invoice: Invoice, network: NetworkName, now: number): void {
  if (invoice.network !== network) {
    throw new LeydenError(
      'wrongNetwork',
      `This invoice is for another network, ${invoice.network}, and this wallet is on ${network}. Ask for a ${network} invoice.`,
    );
  }
  if (now > invoice.expiresAt) {
    throw new LeydenError('expired', 'This invoice has expired. Ask the recipient for a new one.');
  }
}
