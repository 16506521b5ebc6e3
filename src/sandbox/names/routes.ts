/** The sandbox's own DNS: a signed root, and under it the domain in which the shop has its name. */
import { type Context, Hono } from 'hono';
import { bodyLimit } from 'hono/body-limit';
import { dnsName } from '../../lightning/names/dns-name.ts';
import { recordNameOf } from '../../lightning/names/payment-name.ts';
import { ds, TYPE } from '../../lightning/names/records.ts';
import { DNS_MESSAGE_TYPE, MAX_DNS_MESSAGE_BYTES } from '../../node/names/doh.ts';
import type { Clock } from '../../node/ports/environment.ts';
import { refusal } from '../../server/json-api.ts';
import { hasCode, present } from '../../values/errors.ts';
import { encode } from '../../wire/codec.ts';
import { answerQuery } from './answers.ts';
import { recordOf, textRecord, ZoneSigner } from './zone.ts';

const DOMAIN = ['leyden', 'test'];
export const SHOP_NAME = `shop@${DOMAIN.join('.')}`;

export interface SandboxNames {
  /** The `testRoot` for a resolver. It is new at each start. */
  readonly anchor: string;
  /** `/dns-query` and `/sandbox/dns-root`, to be mounted at `/`. */
  readonly routes: Hono;
}

/** Publishes the shop's offer under its name. Every other name is provably absent. */
export function sandboxNames({ offer, clock }: { offer: () => string; clock: Clock }): SandboxNames {
  const [root, domain] = [new ZoneSigner([]), new ZoneSigner(DOMAIN)];
  const shop = present(recordNameOf(SHOP_NAME), "the shop's name");
  const delegation = [
    recordOf(DOMAIN, TYPE.NS, encode(dnsName, DOMAIN)),
    recordOf(DOMAIN, TYPE.DS, encode(ds, domain.delegation)),
  ];

  // Signed for each query, so that no signature expires however long the sandbox runs.
  const respond = (c: Context, query: Uint8Array): Response => {
    const now = clock.now();
    const zones = [root.sign(delegation, now), domain.sign([textRecord(shop, `bitcoin:?lno=${offer()}`)], now)];
    try {
      const headers = { 'content-type': DNS_MESSAGE_TYPE, 'cache-control': 'no-store' };
      return c.body(new Uint8Array(answerQuery(zones, query)), 200, headers);
    } catch (error) {
      if (!hasCode(error, 'malformed')) throw error;
      return refusal(c, 400, error.code, 'Send a DNS query as RFC 8484 describes.');
    }
  };
  const routes = new Hono()
    .get('/dns-query', (c) => respond(c, Buffer.from(c.req.query('dns') ?? '', 'base64url')))
    .post('/dns-query', bodyLimit({ maxSize: MAX_DNS_MESSAGE_BYTES }), async (c) =>
      respond(c, new Uint8Array(await c.req.arrayBuffer())),
    )
    .get('/sandbox/dns-root', (c) => c.json({ anchor: root.anchor }, 200, { 'cache-control': 'no-store' }));
  return { anchor: root.anchor, routes };
}
