/** What may follow `lightning:`, or be a way to pay in a URI. Other people's text in it is made safe to show. */
import { decodeInvoice } from '../../lightning/invoices/decode.ts';
import type { Invoice } from '../../lightning/invoices/invoice.ts';
import { decodeOffer, type Offer } from '../../lightning/offers/offer.ts';
import { decodeRefund, type Refund } from '../../lightning/offers/refund.ts';
import { LeydenError } from '../../values/errors.ts';
import { displayText } from '../../values/text.ts';

/** A browser hands a link to a web app with `web+` before its scheme, and a link inside a link has its colon escaped. */
export const LIGHTNING_SCHEME = /^((web\+)?lightning(:|%3a)(\/\/)?)+/i;

const UNSUPPORTED: readonly (readonly [form: RegExp, reason: string])[] = [
  [/^lni1/i, 'BOLT 12 invoices are paid only by the wallet that asked for them. Ask the recipient for their offer.'],
  [
    /^t?sp1[a-z0-9]*$/i,
    'Silent payment addresses are not supported yet. Ask the recipient for a Lightning invoice or a Bitcoin address.',
  ],
];

/** The refusal for a kind of request that we recognise but cannot pay, or `undefined` for any other text. */
export function unsupportedKind(word: string): LeydenError | undefined {
  const reason = UNSUPPORTED.find(([form]) => form.test(word))?.[1];
  return reason === undefined ? undefined : new LeydenError('unsupportedRequest', reason);
}

/** The `+` that splits a BOLT 12 string may fall inside its prefix, and a link may escape it. */
const joined = (word: string): string => word.replace(/%2b/gi, '+').replace(/%(20|0a|0d)/gi, '');
const hasPrefix = (word: string, prefix: string): boolean =>
  joined(word).replaceAll('+', '').toLowerCase().startsWith(prefix);

export const isOffer = (word: string): boolean => hasPrefix(word, 'lno1');
export const isRefund = (word: string): boolean => hasPrefix(word, 'lnr1');

const shown = (text: string | undefined): string | undefined => text && displayText(text);

export function readInvoice(word: string): Invoice {
  const invoice = decodeInvoice(word);
  return invoice.description === undefined ? invoice : { ...invoice, description: displayText(invoice.description) };
}

export function readOffer(word: string): Offer {
  const offer = decodeOffer(joined(word));
  const price = offer.price && { ...offer.price, currency: displayText(offer.price.currency) };
  return { ...offer, price, description: shown(offer.description), issuer: shown(offer.issuer) };
}

export function readRefund(word: string): Refund {
  const refund = decodeRefund(joined(word));
  const { description, issuer, payerNote } = refund;
  return { ...refund, description: displayText(description), issuer: shown(issuer), payerNote: shown(payerNote) };
}
