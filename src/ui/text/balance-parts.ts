import { least, type Msat, msat, toMsat, toSat } from '../../values/amounts.ts';
import type { WalletView } from '../../wallet/app-api.ts';

export interface BalancePart {
  readonly kind: 'lightning' | 'sendable' | 'onchain' | 'reserve' | 'unconfirmed' | 'opening' | 'closing';
  readonly amount: Msat;
  /** It is some of the part above it, so the total does not count it again. */
  readonly isOfThat?: boolean;
}

/** The lines of the home screen, and the sum of them as they are shown: each is rounded down to a sat first. */
export function splitBalance(balances: WalletView['balances']): { total: Msat; parts: readonly BalancePart[] } {
  const { lightning, sendable, onchainConfirmed, onchainReserve, onchainUnconfirmed, opening, closing } = balances;
  const all: readonly BalancePart[] = [
    { kind: 'lightning', amount: lightning },
    { kind: 'sendable', amount: sendable, isOfThat: true },
    { kind: 'onchain', amount: toMsat(onchainConfirmed) },
    { kind: 'reserve', amount: toMsat(least(onchainReserve, onchainConfirmed)), isOfThat: true },
    { kind: 'unconfirmed', amount: toMsat(onchainUnconfirmed) },
    { kind: 'opening', amount: opening },
    { kind: 'closing', amount: closing },
  ];
  const parts = all.filter(({ kind, amount }) => {
    if (kind === 'lightning' || kind === 'onchain') return true;
    // That none of it can be spent just now is worth saying.
    return kind === 'sendable' ? lightning > 0n : amount > 0n;
  });
  const total = parts.reduce((sum, { amount, isOfThat }) => (isOfThat ? sum : sum + toMsat(toSat(amount))), 0n);
  return { total: msat(total), parts };
}
