import { type Msat, toSat } from '../../values/amounts.ts';
import { useWallet } from '../state/wallet.ts';
import { formatNumber } from '../text/format.ts';
import { Amount } from './amount.tsx';

/** Money that the user has, in whole sats. */
export function Balance({ amount, testId }: { amount: Msat; testId: string }) {
  const sats = toSat(amount);
  return (
    <span data-testid={testId} data-sats={sats}>
      <Amount>
        {formatNumber(sats)} <span className="unit">sat</span>
      </Amount>
    </span>
  );
}

/** The user's share of the open channels. It is on every screen, once. */
export function LightningBalance() {
  return <Balance amount={useWallet().balances.lightning} testId="balance-lightning" />;
}
