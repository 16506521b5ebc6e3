/** What may follow `lightning:`, or be the `lightning` parameter of a URI. */
import { decodeInvoice } from '../../lightning/invoices/decode.ts';
import type { Invoice } from '../../lightning/invoices/invoice.ts';
import { LeydenError } from '../../values/errors.ts';
import { displayText } from '../../values/text.ts';

const UNSUPPORTED: readonly (readonly [form: RegExp, name: string])[] = [
  [/^(lnurl[pwc]|keyauth):|^lnurl1[a-z0-9]*$|^https?:.*[?&]lightning=lnurl1/i, 'LNURL codes'],
  [/^[^@:/]+@[^@:/.]+\.[^@:/]+$/, 'Lightning addresses and other names'],
  [/^lno1/i, 'BOLT 12 offers'],
  [/^lnr1/i, 'BOLT 12 refunds'],
  [/^lni1/i, 'BOLT 12 invoices'],
  [/^t?sp1[a-z0-9]*$/i, 'Silent payment addresses'],
];

/** The refusal for a kind of request that we recognise but cannot pay, or `undefined` for any other text. */
export function unsupportedKind(word: string): LeydenError | undefined {
  const name = UNSUPPORTED.find(([form]) => form.test(word))?.[1];
  if (!name) return undefined;
  return new LeydenError(
    'unsupportedRequest',
    `${name} are not supported yet. Ask the recipient for a Lightning invoice or a Bitcoin address.`,
  );
}

/** `decodeInvoice`, with the description made safe to show. */
export function readInvoice(word: string): Invoice {
  const invoice = decodeInvoice(word);
  return invoice.description === undefined ? invoice : { ...invoice, description: displayText(invoice.description) };
}
