/** The far end of the sandbox: somebody to pay, and to be paid by. */
import { type Msat, toMsat } from '../values/amounts.ts';
import { type ErrorCode, hasCode, LeydenError } from '../values/errors.ts';
import { parseRequest } from '../wallet/requests/parse-request.ts';
import { checkRequest } from '../wallet/requests/request.ts';
import type { SandboxNetwork } from './network.ts';
import { until } from './waiting.ts';

/** Refusals that say nothing against the request: the shop just cannot get the money there. */
const CANNOT_GO: readonly ErrorCode[] = ['noRoute', 'insufficientFunds', 'channelUnavailable', 'peerUnreachable'];

/** An invoice that anyone with a channel to the hub can pay, even without a graph. */
export function shopInvoice(network: SandboxNetwork, amount: Msat | undefined, description: string): string {
  const { hub, router, shop } = network.nodes;
  const routeHints = [[network.hop(hub, router), network.hop(router, shop)]];
  return shop.node.createInvoice({ amount, description, routeHints }).invoice;
}

/**
 * Pays an invoice, or the one in a `bitcoin:` URI, and waits for the outcome.
 * Rejects if the request is at fault, and with `notReady` if the payment is still pending after a minute.
 */
export async function shopPay(network: SandboxNetwork, text: string, given?: Msat): Promise<'succeeded' | 'failed'> {
  const { shop } = network.nodes;
  const request = parseRequest(text);
  checkRequest(request, 'regtest', Date.now());
  const invoice = 'invoice' in request ? request.invoice : undefined;
  if (!invoice) {
    throw new LeydenError('invalidArgument', 'The shop pays Lightning invoices. For an address, use the faucet.');
  }
  const ofUri = request.kind === 'uri' && request.amount !== undefined ? toMsat(request.amount) : undefined;
  const amount = given ?? (invoice.amount === undefined ? ofUri : undefined);
  try {
    const id = await shop.node.payInvoice(invoice.text, { amount });
    return await until([shop], 'the payment, which is still pending and may yet succeed', async () => {
      const status = (await shop.node.payment(id))?.status;
      return status !== 'pending' && status;
    });
  } catch (error) {
    if (CANNOT_GO.some((code) => hasCode(error, code))) return 'failed';
    throw error;
  }
}
