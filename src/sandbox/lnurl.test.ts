import { expect, test, vi } from 'vitest';
import { encodeInvoice } from '../lightning/invoices/encode.ts';
import { toHex } from '../values/bytes.ts';
import { logIn, loginRoot, readChallenge } from '../wallet/lnurl/login.ts';
import { LnurlServer } from '../wallet/lnurl/server.ts';
import { parseRequest } from '../wallet/requests/parse-request.ts';
import { lnurlRoutes } from './lnurl.ts';
import { shopPay } from './shop.ts';

vi.mock('./shop.ts', () => ({ shopPay: vi.fn(), shopInvoice: vi.fn() }));

const secret = new Uint8Array(32).fill(1);

/** The server behind a new code of this kind, as a wallet sees it. */
async function serverFor(kind) {
  const routes = lnurlRoutes({});
  const codes = await (await routes.request('http://localhost:1746/lnurl/codes')).json();
  async function http(url) {
    const response = await routes.request(url);
    return { status: response.status, body: await response.text() };
  }
  return new LnurlServer(parseRequest(codes[kind]).url, http, 'regtest');
}

test('a withdrawal is paid once, within its limit, and survives a payment that fails', async () => {
  const server = await serverFor('withdraw');
  const terms = await server.get(server.url);
  const fields = { network: 'regtest', timestamp: 0, paymentHash: toHex(secret), paymentSecret: secret };
  const withdraw = (amount) =>
    server.submit(server.callbackOf(terms), {
      k1: terms.k1,
      pr: encodeInvoice({ ...fields, description: '', amount }, secret),
    });
  shopPay.mockResolvedValueOnce('failed').mockResolvedValue('succeeded');
  await expect(withdraw(1_000_001n)).rejects.toThrow(/from 1000 to 1000000 msat/);
  await expect(withdraw(1_000_000n)).rejects.toThrow(/no way to pay you/);
  await withdraw(1_000_000n);
  await expect(withdraw(1_000_000n)).rejects.toThrow(/has been used/);
  expect(shopPay).toHaveBeenCalledTimes(2);
});

test('a login needs a signature of its own challenge, and works once', async () => {
  const server = await serverFor('login');
  const [challenge, root] = [readChallenge(server), loginRoot(secret)];
  await expect(logIn(server, { ...challenge, k1: secret }, root)).rejects.toThrow(/signature is wrong/);
  expect(await logIn(server, challenge, root)).toMatch(/^0[23][0-9a-f]{64}$/);
  await expect(logIn(server, challenge, root)).rejects.toThrow(/has been used/);
});
