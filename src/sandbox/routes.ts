/** The sandbox's HTTP routes, to be mounted at `/sandbox`. */
import type { Hono } from 'hono';
import * as v from 'valibot';
import { addressToScript } from '../bitcoin/address.ts';
import { NETWORKS } from '../bitcoin/networks.ts';
import { dustThreshold } from '../bitcoin/script.ts';
import { txidOf } from '../bitcoin/transaction.ts';
import { reachable } from '../server/addresses.ts';
import { type JsonApiOptions, jsonApi, readBody, refusal } from '../server/json-api.ts';
import { MAX_MONEY, msat, sat, toMsat } from '../values/amounts.ts';
import { LeydenError } from '../values/errors.ts';
import { SHOP_NAME } from './names/routes.ts';
import type { SandboxNetwork } from './network.ts';
import { RELAY_PATH } from './relay/upgrade.ts';
import { shopInvoice, shopPay } from './shop.ts';

/** Two weeks: enough to outwait any delay that a channel may have. */
const MAX_BLOCKS = 2016;
/** 100 bitcoin, of which the faucet holds 200,000 times as much. */
const MAX_FAUCET_SATS = 10_000_000_000n;

/** Made up, and round, so that a conversion can be checked at a glance. */
const PLAY_PRICES = {
  USD: 100_000,
  EUR: 80_000,
  GBP: 75_000,
  CAD: 125_000,
  CHF: 80_000,
  AUD: 150_000,
  JPY: 15_000_000,
};

/** Given as a JSON number or as a decimal string. */
const wholeNumber = (most: bigint) =>
  v.pipe(
    v.union([v.pipe(v.number(), v.safeInteger()), v.pipe(v.string(), v.regex(/^\d{1,20}$/))]),
    v.transform((given) => BigInt(given)),
    v.minValue(1n),
    v.maxValue(most),
  );

const textField = [v.string(), 'text'] as const;
const amountMsat = [
  v.pipe(
    v.nullish(wholeNumber(toMsat(MAX_MONEY))),
    v.transform((amount) => (amount ? msat(amount) : undefined)),
  ),
  'a whole number of millisatoshis above zero, as a decimal string',
] as const;

/** Where something listens. */
export interface Urls {
  readonly ws: string;
  readonly tcp: string;
}

export function sandboxRoutes(
  network: SandboxNetwork,
  urls: Record<'electrum' | 'hub', Urls>,
  offer: () => string,
  options: JsonApiOptions,
): Hono {
  const { chain, nodes } = network;
  return jsonApi(options)
    .get('/info', (c) => {
      const { hostname, host } = new URL(c.req.url);
      const forCaller = ({ ws, tcp }: Urls): Urls => ({ ws: reachable(ws, hostname), tcp: reachable(tcp, hostname) });
      return c.json({
        height: chain.tip.height,
        electrum: forCaller(urls.electrum),
        hub: { nodeId: nodes.hub.node.nodeId, ...forCaller(urls.hub) },
        shop: { nodeId: nodes.shop.node.nodeId },
        relay: `ws://${host}${RELAY_PATH}`,
      });
    })
    .get('/shop', (c) =>
      c.json({ offer: offer(), name: SHOP_NAME, lightningAddress: `tips@${new URL(c.req.url).host}` }),
    )
    .get('/prices', (c) => c.json(PLAY_PRICES))
    .post('/mine', async (c) => {
      const { blocks } = await readBody(c, {
        blocks: [wholeNumber(BigInt(MAX_BLOCKS)), `a whole number from 1 to ${MAX_BLOCKS}`],
      });
      return c.json({ height: await network.mine(Number(blocks)) });
    })
    .post('/faucet', async (c) => {
      const { address, sats } = await readBody(c, {
        address: textField,
        sats: [wholeNumber(MAX_FAUCET_SATS), `a whole number from 1 to ${MAX_FAUCET_SATS}`],
      });
      const script = addressToScript(address.trim(), NETWORKS.regtest);
      const least = dustThreshold(script);
      if (sats < least)
        throw new LeydenError('invalidAmount', `Less than ${least} sat to this address is dust. Ask for more.`);
      return c.json({ txid: txidOf(chain.faucet(script, sat(sats))) });
    })
    .post('/invoice', async (c) => {
      const body = await readBody(c, { amountMsat, description: [v.nullish(v.string(), ''), 'text'] });
      return c.json({ invoice: shopInvoice(network, body.amountMsat, body.description) });
    })
    .post('/pay', async (c) => {
      const body = await readBody(c, { request: textField, amountMsat });
      return c.json({ status: await shopPay(network, body.request, body.amountMsat) });
    })
    .all('*', (c) =>
      refusal(
        c,
        404,
        'notFound',
        'The routes are GET /sandbox/info, /shop, /prices and /dns-root, and POST /sandbox/mine, /faucet, /invoice and /pay.',
      ),
    );
}
