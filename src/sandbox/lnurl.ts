/** The shop's LNURL server: a Lightning address, a withdrawal and a login. */
import { randomBytes } from 'node:crypto';
import { type Context, Hono } from 'hono';
import { SIGHASH_ALL, signatureInWitness } from '../bitcoin/sighash.ts';
import { isPublicKey, verify } from '../crypto/index.ts';
import { decodeInvoice } from '../lightning/invoices/decode.ts';
import { msat } from '../values/amounts.ts';
import { fromHex } from '../values/bytes.ts';
import { LeydenError, messageOf } from '../values/errors.ts';
import { encodeLnurl } from '../wallet/requests/lnurl.ts';
import type { SandboxNetwork } from './network.ts';
import { shopInvoice, shopPay } from './shop.ts';

const USER = 'tips';
const TIP = { minSendable: 1000, maxSendable: 100_000_000, commentAllowed: 100 };
const TIP_DESCRIPTION = 'A tip for the shop';
const GIFT = { minWithdrawable: 1000, maxWithdrawable: 1_000_000, defaultDescription: 'A gift from the shop' };
/** Beyond this many unused codes of a kind, the oldest stops working. */
const MAX_CODES = 1000;

const refusal = (reason: string): LeydenError => new LeydenError('invalidArgument', reason);

function issue(unused: Set<string>): string {
  const k1 = randomBytes(32).toString('hex');
  unused.add(k1);
  const [oldest] = unused;
  if (oldest && unused.size > MAX_CODES) unused.delete(oldest);
  return k1;
}

function codeIn({ req }: Context, unused: Set<string>): string {
  const k1 = req.query('k1') ?? '';
  if (!unused.has(k1)) throw refusal('This code is unknown, or has been used. Get a new one.');
  return k1;
}

function isSigned(k1: string, der: string, key: string): boolean {
  if (!/^([0-9a-f]{2}){8,72}$/i.test(der) || !/^[0-9a-f]{66}$/i.test(key) || !isPublicKey(fromHex(key))) return false;
  const signature = signatureInWitness(Uint8Array.of(...fromHex(der), SIGHASH_ALL));
  return signature !== undefined && verify(signature, fromHex(k1), fromHex(key));
}

/** To be mounted at the root. `GET /lnurl/codes` gives the address, and a new withdrawal and login. */
export function lnurlRoutes(network: SandboxNetwork): Hono {
  const [gifts, logins] = [new Set<string>(), new Set<string>()];
  const urlOf = ({ req }: Context, path: string): string => new URL(path, req.url).href;
  const addressOf = ({ req }: Context): string => `${USER}@${new URL(req.url).host}`;

  return new Hono()
    .onError((error, c) =>
      c.json({ status: 'ERROR', reason: messageOf(error) }, error instanceof LeydenError ? 400 : 500),
    )
    .get('/lnurl/codes', (c) =>
      c.json({
        address: addressOf(c),
        withdraw: encodeLnurl(urlOf(c, `/lnurl/withdraw?k1=${issue(gifts)}`)),
        login: encodeLnurl(urlOf(c, `/lnurl/login?tag=login&k1=${issue(logins)}&action=login`)),
      }),
    )
    .get('/.well-known/lnurlp/:user', (c) => {
      if (c.req.param('user') !== USER) throw refusal(`The only address here is ${addressOf(c)}.`);
      const metadata = JSON.stringify([
        ['text/plain', TIP_DESCRIPTION],
        ['text/identifier', addressOf(c)],
      ]);
      return c.json({ tag: 'payRequest', callback: urlOf(c, '/lnurl/pay'), metadata, ...TIP });
    })
    .get('/lnurl/pay', (c) => {
      const amount = Number(c.req.query('amount'));
      if (!Number.isInteger(amount) || amount < TIP.minSendable || amount > TIP.maxSendable) {
        throw refusal(`A tip is from ${TIP.minSendable} to ${TIP.maxSendable} msat.`);
      }
      const successAction = { tag: 'message', message: 'Thank you for the tip!' };
      return c.json({ pr: shopInvoice(network, msat(amount), TIP_DESCRIPTION), routes: [], successAction });
    })
    .get('/lnurl/withdraw', (c) =>
      c.json({ tag: 'withdrawRequest', callback: urlOf(c, '/lnurl/withdraw/invoice'), k1: codeIn(c, gifts), ...GIFT }),
    )
    .get('/lnurl/withdraw/invoice', async (c) => {
      const k1 = codeIn(c, gifts);
      const { text, amount = 0n } = decodeInvoice(c.req.query('pr') ?? '');
      if (amount < GIFT.minWithdrawable || amount > GIFT.maxWithdrawable) {
        throw refusal(`The gift is from ${GIFT.minWithdrawable} to ${GIFT.maxWithdrawable} msat.`);
      }
      gifts.delete(k1);
      if ((await shopPay(network, text)) === 'succeeded') return c.json({ status: 'OK' });
      gifts.add(k1);
      throw refusal('The shop found no way to pay you. Check your channel, and try again.');
    })
    .get('/lnurl/login', (c) => {
      const k1 = codeIn(c, logins);
      if (!isSigned(k1, c.req.query('sig') ?? '', c.req.query('key') ?? '')) throw refusal('The signature is wrong.');
      logins.delete(k1);
      return c.json({ status: 'OK' });
    });
}
