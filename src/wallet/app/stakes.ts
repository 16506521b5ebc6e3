import type { WalletView } from '../app-api.ts';

type Holdings = Pick<WalletView, 'balances' | 'channels' | 'closingFunds' | 'status'>;

/** What would be at stake if the wallet were closed or deleted now. */
export function stakesOf({ balances, channels, closingFunds, status }: Holdings) {
  const hasCoins = balances.onchainConfirmed > 0n || balances.onchainUnconfirmed > 0n;
  const isCurrent = status.synced && status.connected;
  return {
    hasPaymentInFlight: channels.some(({ pendingHtlcs }) => pendingHtlcs.length > 0),
    mayHoldMoney: hasCoins || channels.length > 0 || closingFunds.length > 0 || !isCurrent,
  };
}
