/** LNURL-pay (LUD-06), with comments (LUD-12). */
import { sha256 } from '../../crypto/index.ts';
import type { Invoice } from '../../lightning/invoices/invoice.ts';
import type { Msat } from '../../values/amounts.ts';
import { equalBytes, fromUtf8 } from '../../values/bytes.ts';
import { messageOf } from '../../values/errors.ts';
import { displayText } from '../../values/text.ts';
import { readInvoice } from '../requests/lightning-request.ts';
import { type Fields, type LnurlServer, parseJson } from './server.ts';
import { type PromisedAction, readSuccessAction } from './success-action.ts';

/** A comment travels in a URL, which servers cut off at about 2,000 characters. */
const MAX_COMMENT_LENGTH = 500;
const MAX_DESCRIPTION_LENGTH = 1000;

export interface PayTerms {
  readonly callback: URL;
  readonly metadata: string;
  readonly description?: string;
  readonly minAmount: Msat;
  readonly maxAmount: Msat;
  readonly maxNoteLength?: number;
}

export function readPayTerms(server: LnurlServer, fields: Fields): PayTerms {
  const { metadata, commentAllowed } = fields;
  const entries = typeof metadata === 'string' ? parseJson(metadata) : undefined;
  if (typeof metadata !== 'string' || !Array.isArray(entries))
    throw server.fault('did not say what the payment is for');
  const plain: unknown = entries.find((entry) => Array.isArray(entry) && entry[0] === 'text/plain')?.[1];
  const takesComment = typeof commentAllowed === 'number' && commentAllowed >= 1;
  return {
    callback: server.callbackOf(fields),
    metadata,
    description: typeof plain === 'string' ? displayText(plain.slice(0, MAX_DESCRIPTION_LENGTH)) : undefined,
    ...server.rangeOf(fields.minSendable, fields.maxSendable),
    maxNoteLength: takesComment ? Math.min(Math.floor(commentAllowed), MAX_COMMENT_LENGTH) : undefined,
  };
}

function invoiceIn({ pr }: Fields, server: LnurlServer): Invoice {
  if (typeof pr !== 'string') throw server.fault('sent no invoice');
  try {
    return readInvoice(pr);
  } catch (error) {
    throw server.fault(`sent an invoice that cannot be read (${messageOf(error).split('. ')[0]})`);
  }
}

/** Rejects with `malformed` unless the server's invoice is for exactly `amount`, and for what the terms described. */
export async function fetchInvoice(
  server: LnurlServer,
  terms: PayTerms,
  amount: Msat,
  comment?: string,
): Promise<{ readonly invoice: Invoice; readonly successAction?: PromisedAction }> {
  const fields = await server.get(terms.callback, { amount: String(amount), comment });
  const invoice = invoiceIn(fields, server);
  if (invoice.amount !== amount) throw server.fault('sent an invoice for another amount than you chose');
  // Many servers describe the payment in plain words, and then there is no hash to compare.
  if (invoice.descriptionHash && !equalBytes(invoice.descriptionHash, sha256(fromUtf8(terms.metadata)))) {
    throw server.fault('sent an invoice for something other than it described');
  }
  return { invoice, successAction: readSuccessAction(fields.successAction, server) };
}
