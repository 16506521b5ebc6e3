import { toSat } from '../../values/amounts.ts';
import { useWallet } from '../state/wallet.ts';
import { formatNumber } from '../text/format.ts';

/** The user's share of the open channels. It is on every screen, once. */
export function LightningBalance() {
  const sats = toSat(useWallet().balances.lightning);
  return (
    <span data-testid="balance-lightning" data-sats={sats}>
      {formatNumber(sats)} <span className="unit">sat</span>
    </span>
  );
}
