/** bLIP 55, "Webhook Call", as the notification delivery service checks it. */
import * as v from 'valibot';
import { notificationSigner, type SignedNotification } from '../../lightning/liquidity/notifications.ts';
import { parseDatetime } from '../../values/datetime.ts';
import { LeydenError } from '../../values/errors.ts';
import type { NodeId } from '../../values/ids.ts';
import { WAKE_REASONS, type WakeReason } from '../../values/wake-reasons.ts';
import { MAX_SKEW_MS } from './tables.ts';

/** With an `id` it would be a request. Parameters are not passed on, so no words of a provider's reach a screen. */
const notification = v.pipe(
  v.string(),
  v.parseJson(),
  v.object({ jsonrpc: v.literal('2.0'), method: v.string(), params: v.object({}), id: v.optional(v.never()) }),
);

/** `reason` is absent for a method that we do not know. Throws `unauthorized` or `malformed`. */
export function checkCall(
  call: SignedNotification,
  provider: NodeId,
  now: number,
): { reason?: WakeReason; signedAt: number } {
  const signedAt = parseDatetime(call.timestamp);
  if (!(Math.abs(signedAt - now) <= MAX_SKEW_MS)) {
    throw new LeydenError('unauthorized', 'x-lsps5-timestamp must be within ten minutes of now. Check your clock.');
  }
  if (notificationSigner(call) !== provider) {
    throw new LeydenError('unauthorized', 'x-lsps5-signature must be by the provider that this webhook was made for.');
  }
  const parsed = v.safeParse(notification, call.body);
  if (!parsed.success) throw new LeydenError('malformed', 'The body must be a JSON-RPC 2.0 notification with params.');
  return { reason: WAKE_REASONS.find((reason) => parsed.output.method === `lsps5.${reason}`), signedAt };
}
