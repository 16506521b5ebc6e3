import type { WakeReason } from '../../values/wake-reasons.ts';

interface Words {
  readonly title: string;
  readonly body: string;
}

const WORDS: Record<WakeReason, Words> = {
  webhook_registered: { title: 'Notifications are on', body: 'Leyden will tell you when a payment is waiting.' },
  payment_incoming: { title: 'A payment is waiting', body: 'Open Leyden now to receive it, or it will go back.' },
  expiry_soon: { title: 'A payment is about to expire', body: 'Open Leyden soon, or its channel will be closed.' },
  liquidity_management_request: { title: 'Your provider may close a channel', body: 'Open Leyden so that it can ask.' },
  onion_message_incoming: { title: 'Someone may want to pay you', body: 'Open Leyden now to answer them.' },
};

/** Browsers end the subscription of a site that shows nothing for a push, so an unknown reason has words too. */
const OTHER: Words = { title: 'Your wallet needs you', body: 'Open Leyden to see why.' };

function reasonIn(message: string): unknown {
  try {
    return JSON.parse(message).reason;
  } catch {
    return undefined;
  }
}

/** What to show for a push message. A notification replaces an earlier one with its `tag`. */
export function notificationFor(message: string): Words & { readonly tag: string } {
  const reason = reasonIn(message);
  const [tag, words] = Object.entries(WORDS).find(([known]) => known === reason) ?? ['other', OTHER];
  return { ...words, tag };
}
