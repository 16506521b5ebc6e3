/** The `[provider]` table of the settings, which makes the node a liquidity provider. */
import * as v from 'valibot';
import { type LiquidityService, resolveProviderSettings } from '../../node/liquidity/provider/settings.ts';
import { sat } from '../../values/amounts.ts';
import { LeydenError, messageOf } from '../../values/errors.ts';
import { addressGuard } from '../gateway/address-guard.ts';
import { webhookCaller } from '../webhook-caller.ts';
import { flag, listOf, snakeCase, table, text, whole } from './setting-types.ts';

const sats = v.pipe(
  whole,
  v.transform((amount) => sat(amount)),
);

export const providerTable = table({
  enabled: flag,
  minFee: sats,
  feeProportionalMillionths: whole,
  maxAmount: sats,
  spareRoom: sats,
  priceValiditySeconds: whole,
  leaseBlocks: whole,
  holdSeconds: whole,
  maxUnpaidChannels: whole,
  webhookAllow: listOf(text),
  webhookHttp: flag,
});

/** `undefined` unless it is enabled. Throws `invalidArgument` for a value out of range, naming it as the file does. */
export function liquidityServiceOf(given: v.InferOutput<typeof providerTable> = {}): LiquidityService | undefined {
  if (!given.enabled) return undefined;
  try {
    const guard = addressGuard({ allow: given.webhookAllow });
    return { ...resolveProviderSettings(given), webhooks: webhookCaller({ guard, allowHttp: given.webhookHttp }) };
  } catch (cause) {
    const sentence = messageOf(cause).replace(/(?<=^The setting )\S+/, (name) => `provider.${snakeCase(name)}`);
    throw new LeydenError('invalidArgument', sentence, { cause });
  }
}
