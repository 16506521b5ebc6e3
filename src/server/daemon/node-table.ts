/** The `[node]` table of the settings: the library's `NodeConfig`, which checks the ranges. */
import * as v from 'valibot';
import { type NodeConfig, resolveConfig } from '../../node/config.ts';
import { msat, sat } from '../../values/amounts.ts';
import { LeydenError, messageOf } from '../../values/errors.ts';
import { flag, listOf, snakeCase, table, text, whole } from './setting-types.ts';

const wholeAs = <T>(convert: (value: number) => T) => v.pipe(whole, v.transform(convert));

/** Without `interceptHtlcs`, which would hold HTLCs for a program that is not there to decide on them. */
export const nodeTable = table({
  alias: v.string('text in quotes'),
  announcedAddresses: listOf(text),
  anchors: flag,
  minimumDepth: whole,
  counterpartyDelay: whole,
  maxHolderDelay: whole,
  minChannelAmount: wholeAs(sat),
  maxAcceptedHtlcs: whole,
  maxDustExposure: wholeAs(msat),
  commitToShutdownScript: flag,
  acceptKeysend: flag,
  knownCustomRecords: listOf(wholeAs(BigInt)),
  acceptForwards: flag,
  forwarding: table({ feeBase: wholeAs(msat), feeProportionalMillionths: whole, cltvExpiryDelta: whole }),
  forwardingDelayMs: whole,
  resourceMode: v.picklist(['off', 'observe', 'enforce'], '"off", "observe" or "enforce"'),
  resourceSettings: table({
    generalPercent: whole,
    congestionPercent: whole,
    resolutionPeriodSeconds: whole,
    revenueWindowSeconds: whole,
    reputationMultiplier: whole,
  }),
  peerGossip: flag,
  provideStorage: flag,
  gossipIntervalMs: whole,
});

/** Throws `invalidArgument` for a value out of range, naming it as the file does. */
export function nodeConfigOf(given: v.InferOutput<typeof nodeTable> = {}): Partial<NodeConfig> {
  const config = { ...given, forwarding: { ...resolveConfig().forwarding, ...given.forwarding } };
  try {
    resolveConfig(config);
  } catch (cause) {
    const sentence = messageOf(cause).replace(/(?<=^The setting )\S+/, (name) => `node.${snakeCase(name)}`);
    throw new LeydenError('invalidArgument', sentence, { cause });
  }
  return config;
}
