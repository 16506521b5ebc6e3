import { type Address, checkAddressNetwork } from '../../bitcoin/address.ts';
import { NETWORKS, type NetworkName } from '../../bitcoin/networks.ts';
import { checkInvoice, type Invoice } from '../../lightning/invoices/invoice.ts';
import { checkOffer, type Offer } from '../../lightning/offers/offer.ts';
import { checkRefund, type Refund } from '../../lightning/offers/refund.ts';
import type { Sat } from '../../values/amounts.ts';
import type { NodeId } from '../../values/ids.ts';

export interface Bolt11Request {
  readonly kind: 'bolt11';
  readonly invoice: Invoice;
}

export interface OfferRequest {
  readonly kind: 'offer';
  readonly offer: Offer;
}

/** Money to claim, not to pay. */
export interface RefundRequest {
  readonly kind: 'refund';
  readonly refund: Refund;
}

/** Only its server can say what it is for. Whether that server may be asked has not been checked. */
export interface LnurlRequest {
  readonly kind: 'lnurl';
  readonly url: string;
}

/** `user@domain`, in lower case. */
export interface NameRequest {
  readonly kind: 'name';
  readonly name: string;
  readonly user: string;
  readonly domain: string;
}

export interface AddressRequest {
  readonly kind: 'address';
  readonly address: Address;
}

/** A `bitcoin:` URI. It has at least one way to pay, and they are preferred in this order. */
export interface UriRequest {
  readonly kind: 'uri';
  readonly invoice?: Invoice;
  readonly offer?: Offer;
  readonly address?: Address;
  /** For the address, and for an invoice or an offer that names no amount of its own. */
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
export type ParsedRequest =
  Bolt11Request | OfferRequest | RefundRequest | LnurlRequest | NameRequest | AddressRequest | UriRequest | NodeRequest;

/**
 * Throws `wrongNetwork` or `expired` unless a wallet on `network` can act on the request at `now` (milliseconds since
 * the epoch). A URI expires with its invoice or offer, because the price that it quotes for the address does too.
 * Throws `unsupportedRequest` for an offer that is priced in another currency.
 */
export function checkRequest(request: ParsedRequest, network: NetworkName, now: number): void {
  if ('address' in request && request.address) checkAddressNetwork(request.address, NETWORKS[network]);
  if ('invoice' in request && request.invoice) checkInvoice(request.invoice, network, now);
  else if ('offer' in request && request.offer) checkOffer(request.offer, network, now);
  if (request.kind === 'refund') checkRefund(request.refund, network, now);
}
