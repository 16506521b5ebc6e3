/** Calls the webhooks of a provider's clients (bLIP 55), at public addresses only. */
import type { WebhookCaller } from '../node/ports/webhooks.ts';
import { LeydenError } from '../values/errors.ts';
import { type AddressGuard, addressGuard } from './gateway/address-guard.ts';
import { guardedPost } from './gateway/guarded-post.ts';

export interface WebhookCallerOptions {
  /** By default it lets through public addresses, and no others. */
  readonly guard?: AddressGuard;
  /** Whether to call `http://` URLs too, which anyone on the way can read. */
  readonly allowHttp?: boolean;
}

const MAX_CALLS_AT_ONCE = 256;

export function webhookCaller({ guard = addressGuard(), allowHttp }: WebhookCallerOptions = {}): WebhookCaller {
  const supports = ({ protocol }: URL) => protocol === 'https:' || (protocol === 'http:' && allowHttp === true);
  const post = guardedPost(guard);
  let calls = 0;
  return {
    supports,
    async call(url, { body, timestamp, signature }) {
      if (!supports(url)) throw new LeydenError('connectionFailed', 'Only https:// URLs are called.');
      if (calls >= MAX_CALLS_AT_ONCE) throw new LeydenError('connectionFailed', 'Too many calls are under way.');
      calls++;
      try {
        const headers = {
          'content-type': 'application/json',
          'x-lsps5-timestamp': timestamp,
          'x-lsps5-signature': signature,
        };
        const status = await post(url, headers, body);
        if (status < 200 || status > 299) throw new LeydenError('serverRefused', `It answered with status ${status}.`);
      } finally {
        calls--;
      }
    },
  };
}
