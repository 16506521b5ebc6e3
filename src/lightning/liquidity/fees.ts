/** bLIP 52: what a just-in-time channel costs, and how that comes off a payment's parts. */
import { greatest, least, type Msat, msat } from '../../values/amounts.ts';
import type { OpeningFeeParams } from './methods.ts';
import { MAX_U64 } from './schemas.ts';

const MILLION = 1_000_000n;

export type Price = Pick<OpeningFeeParams, 'min_fee_msat' | 'proportional'>;

/** The proportion, rounded up, or the minimum if that is more. `undefined` where 64-bit arithmetic would overflow. */
export function openingFee({ min_fee_msat, proportional }: Price, paymentSize: Msat): Msat | undefined {
  const scaled = paymentSize * BigInt(proportional) + MILLION - 1n;
  return scaled > MAX_U64 ? undefined : greatest(min_fee_msat, msat(scaled / MILLION));
}

/** What to take off each part so that `fee` is paid and each keeps `htlcMinimum`. `undefined` if that cannot be done. */
export function spreadFee(parts: readonly Msat[], fee: Msat, htlcMinimum: Msat): Msat[] | undefined {
  if (parts.some((amount) => amount < htlcMinimum)) return undefined;
  let owed = fee;
  const shares = parts.map((amount) => {
    const share = least(owed, msat(amount - htlcMinimum));
    owed = msat(owed - share);
    return share;
  });
  return owed === 0n ? shares : undefined;
}
