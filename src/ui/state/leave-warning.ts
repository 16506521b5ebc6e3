import { useEffect } from 'react';
import type { WalletView } from '../../wallet/app-api.ts';

const warn = (event: BeforeUnloadEvent) => event.preventDefault();

/** Has the browser ask before the tab closes with a payment in flight, which could cost its channel. */
export function useLeaveWarning({ hasPaymentInFlight: isInFlight }: Pick<WalletView, 'hasPaymentInFlight'>): void {
  useEffect(() => {
    if (!isInFlight) return;
    addEventListener('beforeunload', warn);
    return () => removeEventListener('beforeunload', warn);
  }, [isInFlight]);
}
