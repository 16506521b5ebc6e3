/** Why a provider wakes a wallet: bLIP 55's methods, without `lsps5.`. A push message is `{ "reason": … }` in JSON. */
export const WAKE_REASONS = [
  'webhook_registered',
  'payment_incoming',
  'expiry_soon',
  'liquidity_management_request',
  'onion_message_incoming',
] as const;

export type WakeReason = (typeof WAKE_REASONS)[number];
