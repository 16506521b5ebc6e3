/** The far end of the sandbox: somebody to pay, and to be paid by. */
import type { LightningNode } from '../node/api.ts';
import { type Msat, toMsat } from '../values/amounts.ts';
import { type ErrorCode, hasCode, LeydenError } from '../values/errors.ts';
import type { PaymentId } from '../values/ids.ts';
import { parseRequest } from '../wallet/requests/parse-request.ts';
import { checkRequest, type ParsedRequest } from '../wallet/requests/request.ts';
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

/** The shop's offer, made when it is first asked for. Those of earlier runs can still be paid. */
export function shopOffer({ nodes }: SandboxNetwork): () => string {
  let offer: string | undefined;
  return () => {
    offer ??= nodes.shop.node.createOffer({ description: 'Order from the sandbox shop' }).offer;
    return offer;
  };
}

/**
 * Pays an invoice or an offer, also one in a `bitcoin:` URI, and waits for the outcome.
 * Rejects if the request is at fault, and with `notReady` if the payment is still pending after a minute.
 */
export async function shopPay(network: SandboxNetwork, text: string, given?: Msat): Promise<'succeeded' | 'failed'> {
  const { shop } = network.nodes;
  const request = parseRequest(text);
  checkRequest(request, 'regtest', Date.now());
  try {
    const id = await startPayment(shop.node, request, given);
    return await until([shop], 'the payment, which is still pending and may yet succeed', async () => {
      const status = (await shop.node.payment(id))?.status;
      return status !== 'pending' && status;
    });
  } catch (error) {
    if (CANNOT_GO.some((code) => hasCode(error, code))) return 'failed';
    throw error;
  }
}

function startPayment(node: LightningNode, request: ParsedRequest, given?: Msat): Promise<PaymentId> {
  const ofUri = request.kind === 'uri' && request.amount !== undefined ? toMsat(request.amount) : undefined;
  const options = (own: { amount?: Msat }) => ({ amount: given ?? (own.amount === undefined ? ofUri : undefined) });
  if ('invoice' in request && request.invoice) return node.payInvoice(request.invoice.text, options(request.invoice));
  if ('offer' in request && request.offer) return node.payOffer(request.offer.text, options(request.offer));
  throw new LeydenError('invalidArgument', 'The shop pays invoices and offers. For an address, use the faucet.');
}
