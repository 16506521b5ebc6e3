/** RFC 8030: hands a message to a browser's push service. */
import type { Clock } from '../../node/ports/environment.ts';
import { fromUtf8 } from '../../values/bytes.ts';
import { LeydenError } from '../../values/errors.ts';
import type { WakeReason } from '../../values/wake-reasons.ts';
import type { Post } from '../gateway/guarded-post.ts';
import { encryptPush } from './encryption.ts';
import type { Subscription } from './tickets.ts';
import type { Vapid } from './vapid.ts';

/** Every message is padded to this, so that its size does not give its reason away. */
const MESSAGE_BYTES = 64;

/** How long the push service tries. A payment is held only briefly, but a channel is worth saving for hours. */
const TTL_SECONDS: Record<WakeReason, number> = {
  webhook_registered: 600,
  payment_incoming: 600,
  onion_message_incoming: 600,
  expiry_soon: 4 * 3600,
  liquidity_management_request: 4 * 3600,
};

export interface SenderParts {
  readonly vapid: Vapid;
  readonly post: Post;
  readonly clock: Clock;
  /** Origins that may be used although they are not HTTPS on its usual port. */
  readonly origins: readonly string[];
}

export class PushSender {
  constructor(private readonly parts: SenderParts) {}

  /** Throws `invalidArgument` for a URL that no push service would have. */
  endpointAt(text: string): URL {
    const url = URL.canParse(text) ? new URL(text) : undefined;
    if (url && !url.username && !url.password) {
      if ((url.protocol === 'https:' && !url.port) || this.parts.origins.includes(url.origin)) return url;
    }
    throw new LeydenError('invalidArgument', 'This server pushes only to https:// URLs with no port and no password.');
  }

  /** `gone` if the browser has unsubscribed. Rejects with `connectionFailed` or `serverRefused`. */
  async send(subscription: Subscription, reason: WakeReason): Promise<'sent' | 'gone'> {
    const { vapid, post, clock } = this.parts;
    const endpoint = this.endpointAt(subscription.endpoint);
    const headers = {
      authorization: vapid.authorization(endpoint, clock.now()),
      'content-encoding': 'aes128gcm',
      'content-type': 'application/octet-stream',
      ttl: String(TTL_SECONDS[reason]),
      urgency: 'high',
    };
    const message = fromUtf8(JSON.stringify({ reason }).padEnd(MESSAGE_BYTES));
    const status = await post(endpoint, headers, encryptPush(message, subscription));
    if (status >= 200 && status < 300) return 'sent';
    if (status === 404 || status === 410) return 'gone';
    throw new LeydenError('serverRefused', `${endpoint.host} answered with status ${status}.`);
  }
}
