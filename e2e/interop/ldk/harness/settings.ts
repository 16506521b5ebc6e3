import * as ldk from 'lightningdevkit';
import { FEERATE_FLOOR, type FeeratePerKw } from '../../../../src/values/amounts.ts';

export interface LdkSettings {
  /** Whether it offers and accepts anchor channels. Otherwise its channels are static_remotekey. */
  readonly anchors: boolean;
  /** What it pays for commitments and on chain, until `setFeerate`. */
  readonly feerate: FeeratePerKw;
  /** Whether it accepts channels without waiting for confirmations. It needs `anchors`. */
  readonly trustsFunders?: boolean;
  /** Whether it keeps a graph of its own and gossips. Then all its channels are public. */
  readonly gossips?: boolean;
  /** Whether it sends, forwards and answers onion messages, as offers need. */
  readonly onionMessages?: boolean;
  readonly feeBaseMsat: number;
  readonly feeProportionalMillionths: number;
}

export const DEFAULT_SETTINGS: LdkSettings = {
  anchors: true,
  feerate: 1_000,
  feeBaseMsat: 1_000,
  feeProportionalMillionths: 100,
};

/** LDK's defaults, except where they would keep a test from using the whole channel. */
export function userConfig(settings: LdkSettings): ldk.UserConfig {
  const handshake = ldk.ChannelHandshakeConfig.constructor_default();
  handshake.set_negotiate_anchors_zero_fee_htlc_tx(settings.anchors);
  handshake.set_max_inbound_htlc_value_in_flight_percent_of_channel(100);
  handshake.set_announce_for_forwarding(settings.gossips ?? false);
  handshake.set_our_max_accepted_htlcs(483);

  const channel = ldk.ChannelConfig.constructor_default();
  channel.set_forwarding_fee_base_msat(settings.feeBaseMsat);
  channel.set_forwarding_fee_proportional_millionths(settings.feeProportionalMillionths);
  channel.set_max_dust_htlc_exposure(ldk.MaxDustHTLCExposure.constructor_fixed_limit_msat(50_000_000n));

  const config = ldk.UserConfig.constructor_default();
  config.set_channel_handshake_config(handshake);
  config.set_channel_config(channel);
  config.set_accept_forwards_to_priv_channels(true);
  // LDK refuses anchors unless its user vouches, channel by channel, for having coins to pay their fees.
  config.set_manually_accept_inbound_channels(settings.anchors);
  return config;
}

const { ConfirmationTarget: Target } = ldk;
const LOWER_BOUNDS = [
  Target.LDKConfirmationTarget_MinAllowedAnchorChannelRemoteFee,
  Target.LDKConfirmationTarget_MinAllowedNonAnchorChannelRemoteFee,
  Target.LDKConfirmationTarget_ChannelCloseMinimum,
];

/** Pays `feerate()` for everything, and lets the peer pay as little as will relay. */
export const feeEstimator = (feerate: () => FeeratePerKw): ldk.FeeEstimator =>
  ldk.FeeEstimator.new_impl({
    get_est_sat_per_1000_weight: (target) => (LOWER_BOUNDS.includes(target) ? FEERATE_FLOOR : feerate()),
  });
