/** Calls the webhooks of a provider's clients (bLIP 55), at public addresses only. */
import { request as requestHttp } from 'node:http';
import { request as requestHttps } from 'node:https';
import { isIP } from 'node:net';
import type { WebhookCaller } from '../node/ports/webhooks.ts';
import { LeydenError } from '../values/errors.ts';
import { type AddressGuard, addressGuard } from './gateway/address-guard.ts';

export interface WebhookCallerOptions {
  /** By default it lets through public addresses, and no others. */
  readonly guard?: AddressGuard;
  /** Whether to call `http://` URLs too, which anyone on the way can read. */
  readonly allowHttp?: boolean;
}

const TIMEOUT_MS = 10_000;
const MAX_CALLS_AT_ONCE = 256;

const unbracketed = (host: string): string => host.replace(/^\[|\]$/g, '');

/** Dials `address`, but asks for and verifies the URL's host. Resolves to the status, and reads no body. */
function post(url: URL, address: string, headers: Record<string, string>, body: string): Promise<number> {
  const name = unbracketed(url.hostname);
  const options = {
    method: 'POST',
    hostname: unbracketed(address),
    servername: isIP(name) ? undefined : name,
    headers: { ...headers, host: url.host },
    agent: false,
    signal: AbortSignal.timeout(TIMEOUT_MS),
  };
  return new Promise((resolve, reject) => {
    (url.protocol === 'https:' ? requestHttps : requestHttp)(url, options, (response) => {
      resolve(response.statusCode ?? 0);
      response.destroy();
    })
      .on('error', reject)
      .end(body);
  });
}

export function webhookCaller({ guard = addressGuard(), allowHttp }: WebhookCallerOptions = {}): WebhookCaller {
  const supports = ({ protocol }: URL) => protocol === 'https:' || (protocol === 'http:' && allowHttp === true);
  let calls = 0;
  return {
    supports,
    async call(url, { body, timestamp, signature }) {
      if (!supports(url)) throw new LeydenError('connectionFailed', 'Only https:// URLs are called.');
      if (calls >= MAX_CALLS_AT_ONCE) throw new LeydenError('connectionFailed', 'Too many calls are under way.');
      calls++;
      try {
        const [address = ''] = await guard(url.hostname);
        const headers = {
          'content-type': 'application/json',
          'x-lsps5-timestamp': timestamp,
          'x-lsps5-signature': signature,
        };
        const status = await post(url, address, headers, body);
        if (status < 200 || status > 299) throw new LeydenError('serverRefused', `It answered with status ${status}.`);
      } finally {
        calls--;
      }
    },
  };
}
