import { MAX_HTLCS } from '../lightning/channel/opening-terms.ts';
import type { ChannelPolicy } from '../lightning/channel/policy.ts';
import { ANTI_REORG_DELAY, MAX_CLTV_DISTANCE, MIN_CLTV_DELTA } from '../lightning/deadlines.ts';
import { type ResourceSettings, resolveResourceSettings } from '../lightning/resources/settings.ts';
import type { ForwardingPolicy } from '../lightning/routing/hints.ts';
import { msat, sat } from '../values/amounts.ts';
import { LeydenError } from '../values/errors.ts';
import { type Features, featureSet } from '../wire/features.ts';

export interface NodeConfig extends ChannelPolicy {
  /** Whether to take payments for which we made no invoice (bLIP 3). */
  readonly acceptKeysend: boolean;
  /** The even types of custom records that your program understands. A payment with any other even one is refused. */
  readonly knownCustomRecords: readonly bigint[];
  /** Whether to forward other people's payments. Only a node that is always online can do that safely. */
  readonly acceptForwards: boolean;
  /** What we charge for forwarding, on every channel that has no policy of its own. */
  readonly forwarding: ForwardingPolicy;
  /** The longest of the random pauses before a forward, during which others can join it. Zero forwards at once. */
  readonly forwardingDelayMs: number;
  /** Whether to hold the HTLCs that name an id from `newInterceptChannelId`. Someone must then decide on each. */
  readonly interceptHtlcs: boolean;
  /** The defence against slow jamming. `observe` keeps the scores and logs what `enforce` would do, but does none of it. */
  readonly resourceMode: 'off' | 'observe' | 'enforce';
  /** Its bucket shares and periods, where they are to differ from the defaults. */
  readonly resourceSettings: Partial<ResourceSettings>;
  /**
   * Whether to learn the graph from peers, and to pass it on to them; by default, unless the node has `snapshots`.
   * Our own public channels are announced anyway.
   */
  readonly peerGossip: boolean;
  /** How long other nodes' gossip is collected before it is passed on. Zero passes it on at once, as ours always is. */
  readonly gossipIntervalMs: number;
  /** Whether to keep up to 64 kB for each peer that has a channel with us, and give it back when it connects (BOLT 1). */
  readonly provideStorage: boolean;
  /** The name that a node with a public channel goes by: up to 32 bytes of UTF-8. */
  readonly alias: string;
  /** Where such a node can be dialled, each as `host:port`. The whole network gets to see them. */
  readonly announcedAddresses: readonly string[];
}

/** A day: the least in which a node that was down can come back and punish a cheat. */
const MIN_COUNTERPARTY_DELAY = 144;
/** Two weeks, which is also the most that other implementations agree to wait. */
const MAX_DELAY = 2016;

const DEFAULTS: NodeConfig = {
  anchors: true,
  minimumDepth: ANTI_REORG_DELAY,
  counterpartyDelay: MIN_COUNTERPARTY_DELAY,
  maxHolderDelay: MAX_DELAY,
  // Below this the fees of opening and closing eat much of the channel.
  minChannelAmount: sat(20_000),
  maxAcceptedHtlcs: MAX_HTLCS,
  // Without anchors, at 200 sat/vB, a single HTLC of 35,000 sat is already dust.
  maxDustExposure: msat(50_000_000),
  commitToShutdownScript: true,
  acceptKeysend: true,
  knownCustomRecords: [],
  acceptForwards: true,
  forwarding: { feeBase: msat(1_000), feeProportionalMillionths: 100, cltvExpiryDelta: 72 },
  forwardingDelayMs: 50,
  interceptHtlcs: false,
  resourceMode: 'observe',
  resourceSettings: {},
  peerGossip: true,
  gossipIntervalMs: 60_000,
  provideStorage: true,
  alias: '',
  announcedAddresses: [],
};

/** For a wallet that is closed most of the time: a week to notice a cheat, and no payments of others to look after. */
export const OFTEN_OFFLINE: Partial<NodeConfig> = {
  counterpartyDelay: 1008,
  acceptForwards: false,
  peerGossip: false,
  provideStorage: false,
};

export function checkRange(name: string, value: number | bigint, min: number, max: number): void {
  if (Number.isInteger(Number(value)) && value >= min && value <= max) return;
  throw new LeydenError(
    'invalidArgument',
    `The setting ${name} is ${value}. Use a whole number from ${min} to ${max}.`,
  );
}

export function checkForwardingPolicy({ feeBase, feeProportionalMillionths, cltvExpiryDelta }: ForwardingPolicy): void {
  checkRange('forwarding.feeBase', feeBase, 0, 0xffffffff);
  checkRange('forwarding.feeProportionalMillionths', feeProportionalMillionths, 0, 0xffffffff);
  checkRange('forwarding.cltvExpiryDelta', cltvExpiryDelta, MIN_CLTV_DELTA, MAX_CLTV_DISTANCE);
}

/** Fills in the defaults. Throws `invalidArgument` for a setting that is out of range or would put money at risk. */
export function resolveConfig(given: Partial<NodeConfig> = {}): NodeConfig {
  const config = {
    ...DEFAULTS,
    ...Object.fromEntries(Object.entries(given).filter(([, value]) => value !== undefined)),
  };
  checkRange('minimumDepth', config.minimumDepth, 1, 144);
  checkRange('counterpartyDelay', config.counterpartyDelay, MIN_COUNTERPARTY_DELAY, MAX_DELAY);
  checkRange('maxHolderDelay', config.maxHolderDelay, 1, 0xffff);
  checkRange('minChannelAmount', config.minChannelAmount, 10_000, Number.MAX_SAFE_INTEGER);
  checkRange('maxAcceptedHtlcs', config.maxAcceptedHtlcs, 1, MAX_HTLCS);
  checkRange('maxDustExposure', config.maxDustExposure, 0, Number.MAX_SAFE_INTEGER);
  checkRange('forwardingDelayMs', config.forwardingDelayMs, 0, 10_000);
  checkRange('gossipIntervalMs', config.gossipIntervalMs, 0, 600_000);
  checkForwardingPolicy(config.forwarding);
  if (!['off', 'observe', 'enforce'].includes(config.resourceMode)) {
    throw new LeydenError('invalidArgument', 'The setting resourceMode must be "off", "observe" or "enforce".');
  }
  config.resourceSettings = resolveResourceSettings(config.resourceSettings);
  if (!Array.isArray(config.knownCustomRecords) || config.knownCustomRecords.some((type) => typeof type !== 'bigint')) {
    throw new LeydenError('invalidArgument', 'The setting knownCustomRecords must be a list of bigints.');
  }
  return config;
}

/** What we advertise in `init`. We require only what BOLT 9 now assumes of every node. */
export const nodeFeatures = ({ acceptKeysend, anchors, peerGossip, provideStorage }: NodeConfig): Features =>
  featureSet({
    dataLossProtect: 'required',
    varOnion: 'required',
    staticRemoteKey: 'required',
    paymentSecret: 'required',
    gossipQueries: 'optional',
    gossipQueriesEx: peerGossip ? 'optional' : undefined,
    channelType: 'optional',
    upfrontShutdownScript: 'optional',
    shutdownAnySegwit: 'optional',
    simpleClose: 'optional',
    scidAlias: 'optional',
    attributionData: 'optional',
    onionMessages: 'optional',
    provideStorage: provideStorage ? 'optional' : undefined,
    zeroConf: 'optional',
    basicMpp: 'optional',
    routeBlinding: 'optional',
    keysend: acceptKeysend ? 'optional' : undefined,
    anchors: anchors ? 'optional' : undefined,
  });
