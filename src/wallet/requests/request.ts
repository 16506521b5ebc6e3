import { type Address, checkAddressNetwork } from '../../bitcoin/address.ts';
import { NETWORKS, type NetworkName } from '../../bitcoin/networks.ts';
import { checkInvoice, type Invoice } from '../../lightning/invoices/invoice.ts';
import type { Sat } from '../../values/amounts.ts';
import type { NodeId } from '../../values/ids.ts';

export interface Bolt11Request {
  readonly kind: 'bolt11';
  readonly invoice: Invoice;
}

export interface AddressRequest {
  readonly kind: 'address';
  readonly address: Address;
}

/** A `bitcoin:` URI. It has an invoice, an address or both, and Lightning comes first. */
export interface UriRequest {
  readonly kind: 'uri';
  readonly invoice?: Invoice;
  readonly address?: Address;
  /** For the address, and for an invoice that names no amount of its own. */
  readonly amount?: Sat;
  /** Who is being paid, in their own words. */
  readonly label?: string;
  /** What the payment is for. */
  readonly message?: string;
}

/** Nothing to pay, but a peer to connect to. */
export interface NodeRequest {
  readonly kind: 'node';
  readonly nodeId: NodeId;
  /** As `Dial` takes it. */
  readonly url: string;
}

/** What a person pasted or scanned. Its descriptions and labels have been through `displayText`. */
export type ParsedRequest = Bolt11Request | AddressRequest | UriRequest | NodeRequest;

/**
 * Throws `wrongNetwork` or `expired` unless a wallet on `network` can act on the request at `now` (milliseconds since
 * the epoch). A URI expires with its invoice, because the price that it quotes for the address does too.
 */
export function checkRequest(request: ParsedRequest, network: NetworkName, now: number): void {
  if ('address' in request && request.address) checkAddressNetwork(request.address, NETWORKS[network]);
  if ('invoice' in request && request.invoice) checkInvoice(request.invoice, network, now);
}
