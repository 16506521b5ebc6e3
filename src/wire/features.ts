/** BOLT 9: feature bits, and what each may mean where. */
import { EMPTY, fromHex, toHex } from '../values/bytes.ts';
import { type Codec, mapped, rest, sized, u16 } from './codec.ts';

/** A feature vector, in which bit `n` is `1n << n`. Combine two with `|`. */
export type Features = bigint;

/** The kinds of field that hold a feature vector. */
export type FeatureContext = 'init' | 'node' | 'channel' | 'invoice' | 'blindedPath' | 'channelType';

interface Feature<Name = string> {
  /** The even bit, which requires the feature. The bit above it only offers it. */
  readonly bit: number;
  readonly contexts: readonly FeatureContext[];
  readonly dependencies?: readonly Name[];
  /** Asks nothing that a node of today does not do anyway, whether or not it says so. */
  readonly assumed?: true;
}

const peers = ['init', 'node'] as const;
const payments = [...peers, 'invoice'] as const;
const channels = [...peers, 'channelType'] as const;

// BOLT 9 no longer lists contexts for the assumed features. Theirs are the ones in which nodes still send them.
const table = {
  dataLossProtect: { bit: 0, contexts: peers, assumed: true },
  upfrontShutdownScript: { bit: 4, contexts: peers },
  gossipQueries: { bit: 6, contexts: peers, assumed: true },
  varOnion: { bit: 8, contexts: payments, assumed: true },
  gossipQueriesEx: { bit: 10, contexts: peers },
  staticRemoteKey: { bit: 12, contexts: channels, assumed: true },
  paymentSecret: { bit: 14, contexts: payments, assumed: true },
  basicMpp: { bit: 16, contexts: payments, dependencies: ['paymentSecret'] },
  largeChannels: { bit: 18, contexts: peers },
  anchors: { bit: 22, contexts: channels },
  routeBlinding: { bit: 24, contexts: payments },
  shutdownAnySegwit: { bit: 26, contexts: peers },
  dualFund: { bit: 28, contexts: peers },
  quiesce: { bit: 34, contexts: peers },
  attributionData: { bit: 36, contexts: payments },
  onionMessages: { bit: 38, contexts: peers },
  provideStorage: { bit: 42, contexts: peers },
  channelType: { bit: 44, contexts: peers, assumed: true },
  scidAlias: { bit: 46, contexts: channels },
  paymentMetadata: { bit: 48, contexts: ['invoice'] },
  zeroConf: { bit: 50, contexts: channels, dependencies: ['scidAlias'] },
  /** From bLIP 3. */
  keysend: { bit: 54, contexts: peers },
  simpleClose: { bit: 60, contexts: peers, dependencies: ['shutdownAnySegwit'] },
  splice: { bit: 62, contexts: peers },
  /** From bLIP 32. */
  dnsResolver: { bit: 258, contexts: ['node'] },
} as const;

export type FeatureName = keyof typeof table;

/** Every feature that has a name here. Being listed does not mean that Leyden implements it. */
export const FEATURES: Readonly<Record<FeatureName, Feature<FeatureName>>> = table;

const names = Object.keys(FEATURES) as FeatureName[];

/** The vector with exactly these bits, for features that have no name here. */
export const featuresFromBits = (bits: readonly number[]): Features =>
  bits.reduce((vector, bit) => vector | (1n << BigInt(bit)), 0n);

const bothBits = (name: FeatureName): Features => 3n << BigInt(FEATURES[name].bit);
const maskOf = (wanted: (feature: Feature) => boolean): Features =>
  names.filter((name) => wanted(FEATURES[name])).reduce((mask, name) => mask | bothBits(name), 0n);

/** The vector that offers or requires the named features. It adds no dependencies. */
export function featureSet(levels: { readonly [Name in FeatureName]?: 'optional' | 'required' }): Features {
  return featuresFromBits(
    names.filter((name) => levels[name]).map((name) => FEATURES[name].bit + (levels[name] === 'optional' ? 1 : 0)),
  );
}

/** Whether either bit of the feature is set. */
export const supports = (vector: Features, name: FeatureName): boolean => (vector & bothBits(name)) !== 0n;

/** Whether the even bit of the feature is set. */
export const requires = (vector: Features, name: FeatureName): boolean =>
  (vector & (1n << BigInt(FEATURES[name].bit))) !== 0n;

/** Only those named features that belong in `context`. */
export const featuresFor = (vector: Features, context: FeatureContext): Features =>
  vector & maskOf((feature) => feature.contexts.includes(context));

/**
 * The lowest even bit that we cannot honour, if any: one that means nothing in `context`.
 * Given `ours`, it is instead one that we neither offer (by either bit, named or not) nor assume.
 */
export function unknownRequiredBit(vector: Features, context: FeatureContext, ours?: Features): number | undefined {
  const understood =
    ours === undefined
      ? maskOf((feature) => feature.contexts.includes(context))
      : ours | (ours >> 1n) | maskOf((feature) => feature.assumed === true && feature.contexts.includes(context));
  // Digits, because shifting a hostile 65 kB number once for each bit would take quadratic time.
  const digits = (vector & ~understood).toString(2);
  for (let bit = 0; bit < digits.length; bit += 2) {
    if (digits[digits.length - 1 - bit] === '1') return bit;
  }
  return undefined;
}

/** The first feature that is set without one that it depends on, if any. */
export function missingDependency(
  vector: Features,
  context: FeatureContext,
): { readonly feature: FeatureName; readonly needs: FeatureName } | undefined {
  // BOLT 2 lets a channel type have zero-conf without an alias: a type is a choice, not a list of abilities.
  if (context === 'channelType') return undefined;
  for (const feature of names) {
    const { contexts, dependencies } = FEATURES[feature];
    if (!contexts.includes(context) || !supports(vector, feature)) continue;
    const needs = dependencies?.find((name) => !supports(vector, name));
    if (needs) return { feature, needs };
  }
  return undefined;
}

/** A sentence on why someone else's vector must be refused, or `undefined`. See `unknownRequiredBit` for `ours`. */
export function featureProblem(vector: Features, context: FeatureContext, ours?: Features): string | undefined {
  const bit = unknownRequiredBit(vector, context, ours);
  if (bit !== undefined) return `Feature bit ${bit} is required, and Leyden does not support it.`;
  const missing = missingDependency(vector, context);
  return missing && `The feature ${missing.feature} is set without ${missing.needs}, which it depends on.`;
}

/** A vector that fills the rest of the bytes. It is read with any padding, and written with none. */
export const featureBytes: Codec<Features> = mapped(
  rest,
  (bytes) => BigInt(`0x0${toHex(bytes)}`),
  (vector) => {
    if (vector === 0n) return EMPTY;
    const digits = vector.toString(16);
    return fromHex(digits.length % 2 === 0 ? digits : `0${digits}`);
  },
);

/** A vector preceded by its `u16` length. */
export const features: Codec<Features> = sized(u16, featureBytes);
