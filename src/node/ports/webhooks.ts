import type { SignedNotification } from '../../lightning/liquidity/notifications.ts';

/** How a liquidity provider reaches the URLs that its clients register. Any stranger can register one. */
export interface WebhookCaller {
  /** Whether it calls that kind of URL. bLIP 55 requires `https:`. */
  supports(url: URL): boolean;
  /** Posts once, and follows no redirect. Rejects unless the answer is a success. */
  call(url: URL, notification: SignedNotification): Promise<void>;
}
