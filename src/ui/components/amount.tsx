import type { ReactNode } from 'react';
import { t } from '../languages/words.ts';
import { useAreAmountsHidden } from '../state/hidden-amounts.ts';

/**
 * Goes around a formatted balance or past payment, and shows dots in its place while amounts are hidden.
 * Not for an amount that the user is about to approve.
 */
export function Amount({ children }: { children: ReactNode }) {
  if (!useAreAmountsHidden()) return children;
  return (
    <span role="img" aria-label={t.common.hiddenAmount}>
      •••••
    </span>
  );
}
