import { type Sat, sat } from '../../../values/amounts.ts';
import { checkRange } from '../../config.ts';
import type { WebhookCaller } from '../../ports/webhooks.ts';

export interface ProviderSettings {
  /** The least that a channel costs. The price is never below the chain's fee for its funding either. */
  readonly minFee: Sat;
  /** Of the first payment of a just-in-time channel, or of the size of an ordered one. */
  readonly feeProportionalMillionths: number;
  /** The largest first payment, and the largest order. */
  readonly maxAmount: Sat;
  /** How much more a just-in-time channel can receive after its first payment. */
  readonly spareRoom: Sat;
  /** How long a price is good for, and so the invoices and orders that rest on it. */
  readonly priceValiditySeconds: number;
  /** The blocks for which we promise to keep a channel. The node closes none by itself, so this binds the operator. */
  readonly leaseBlocks: number;
  /** How long a payment waits for a wallet that is away. */
  readonly holdSeconds: number;
  /** How many just-in-time channels may, within a day, be funded and then not paid for. */
  readonly maxUnpaidChannels: number;
}

/** Makes a node a liquidity provider. */
export interface LiquidityService extends Partial<ProviderSettings> {
  /** Without it the provider takes no webhooks (LSPS5). */
  readonly webhooks?: WebhookCaller;
}

/** Fills in the defaults. Throws `invalidArgument` for a setting that is out of range. */
export function resolveProviderSettings(given: Partial<ProviderSettings>): ProviderSettings {
  const setting = <Name extends keyof ProviderSettings>(
    name: Name,
    usual: ProviderSettings[Name],
    min: number,
    max: number,
  ) => {
    const value = given[name] ?? usual;
    checkRange(name, value, min, max);
    return value;
  };
  return {
    minFee: setting('minFee', sat(1_000), 0, 1_000_000),
    feeProportionalMillionths: setting('feeProportionalMillionths', 5_000, 0, 500_000),
    // At their largest, these two still fit one channel.
    maxAmount: setting('maxAmount', sat(4_000_000), 100_000, 12_000_000),
    spareRoom: setting('spareRoom', sat(100_000), 0, 4_000_000),
    // bLIP 52 asks for ten minutes at the least.
    priceValiditySeconds: setting('priceValiditySeconds', 3_600, 600, 86_400),
    leaseBlocks: setting('leaseBlocks', 12_960, 1, 525_600),
    holdSeconds: setting('holdSeconds', 60, 0, 600),
    maxUnpaidChannels: setting('maxUnpaidChannels', 10, 0, 10_000),
  };
}
