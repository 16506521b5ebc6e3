import { decodeInvoiceRequest } from '../../lightning/offers/invoice-request.ts';
import { INVOICE_REQUEST_TYPE } from '../../lightning/offers/streams.ts';
import { LeydenError, present } from '../../values/errors.ts';
import type { OnionMessenger } from '../messages/onion-messenger.ts';

/** Copies of one request, each by other paths, so that one node that is offline costs no time. */
const MAX_COPIES = 3;

/**
 * Sends an invoice request to its offer's issuer, with reply paths that carry `nonce`. Each `round` begins at another
 * of the offer's paths. Returns what stood in the way if no copy can leave.
 */
export function sendRequest(
  messenger: OnionMessenger,
  request: Uint8Array,
  nonce: Uint8Array,
  round: number,
): LeydenError | undefined {
  const { paths, issuerId } = decodeInvoiceRequest(request).offer;
  const ways = paths.length > 0 ? paths : [present(issuerId, "the key of an offer's issuer")];
  const replyPaths = messenger.createPaths(nonce);
  const tries = Math.max(ways.length, replyPaths.length);
  let copies = 0;
  let obstacle: LeydenError | undefined;
  for (let each = 0; each < tries && copies < MAX_COPIES; each++) {
    const to = present(ways[(round + each) % ways.length], 'a way to the issuer');
    const replyPath = replyPaths[each % replyPaths.length];
    try {
      messenger.send({ to, type: INVOICE_REQUEST_TYPE, payload: request, replyPath });
      copies++;
    } catch (error) {
      if (!(error instanceof LeydenError)) throw error;
      obstacle = error;
    }
  }
  return copies > 0 ? undefined : obstacle;
}
