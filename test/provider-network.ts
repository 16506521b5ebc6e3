import { parseShortChannelId } from '../src/lightning/liquidity/schemas.ts';
import { NodeNetwork } from './node-network.ts';

/** A payer with a channel to a provider that has coins, and a newcomer who is connected to that and trusts it. */
export async function providerNetwork(settings = {}) {
  const network = new NodeNetwork();
  const calls = [];
  const webhooks = {
    supports: (url) => url.protocol === 'https:',
    call: async (url, signed) => void calls.push({ url: url.href, ...signed, ...JSON.parse(signed.body) }),
  };
  const provider = await network.node('provider', { liquidityService: { minFee: 2_000n, webhooks, ...settings } });
  const payer = await network.node('payer');
  await payer.openChannel(provider, 2_000_000n);
  await provider.fund(5_000_000n, 5_000_000n);

  async function newcomer(name, approveChannel = ({ needsZeroConf }) => (needsZeroConf ? 'zeroConf' : true)) {
    const client = await network.node(name, { approveChannel });
    const ask = (method, params = {}) => client.node.askProvider(provider.id, method, params);
    const connect = () => client.node.connect(provider.id, provider.url);
    await connect();

    /** An invoice for a just-in-time channel. It allows the provider's price, unless `agreed` says otherwise. */
    async function jitInvoice(amount, agreed = {}) {
      const [price] = (await ask('lsps2.get_info')).opening_fee_params_menu;
      const bought = await ask('lsps2.buy', { opening_fee_params: price, payment_size_msat: amount });
      const terms = {
        description: '',
        fee: { provider: provider.id, minFee: price.min_fee_msat, proportional: price.proportional, ...agreed },
        shortChannelId: parseShortChannelId(bought.jit_channel_scid),
        cltvExpiryDelta: bought.lsp_cltv_expiry_delta,
      };
      const another = (size) => client.node.createJitInvoice({ ...terms, amount: size }).invoice;
      return { invoice: another(amount), another };
    }
    return Object.assign(client, { ask, connect, jitInvoice });
  }
  return { network, provider, payer, calls, newcomer, client: await newcomer('client') };
}

/** The route for an invoice, once for each of these amounts. The hint's hop is free, so the amounts do not change. */
export async function inParts(payer, invoice, ...amounts) {
  const [route] = await payer.node.findRoutes(invoice);
  return amounts.map((amount) => ({
    ...route,
    amount,
    forwards: route.forwards.map((hop) => ({ ...hop, amount })),
    payee: { ...route.payee, amount },
  }));
}
