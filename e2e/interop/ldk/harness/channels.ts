import type * as ldk from 'lightningdevkit';
import type { Outpoint } from '../../../../src/bitcoin/transaction.ts';
import { toHex } from '../../../../src/values/bytes.ts';
import { fromLdkOutpoint, optional, optionalChannel } from './bindings.ts';

/** LDK's view of a funded channel, as plain data. */
export interface LdkChannel {
  readonly channelId: string;
  readonly nodeId: string;
  readonly type: 'anchors' | 'staticRemoteKey';
  readonly isFunder: boolean;
  readonly isUsable: boolean;
  readonly funding: Outpoint;
  readonly capacity: bigint;
  readonly shortChannelId?: bigint;
  readonly feerate?: number;
  /** LDK's share in millisatoshis. Exact only while no HTLC is pending and the share is above its reserve. */
  readonly balance: bigint;
  /** The largest HTLC that it would send now. */
  readonly sendable: bigint;
  /** The pending HTLCs of both directions. */
  readonly pendingHtlcs: readonly { readonly amount: bigint; readonly cltvExpiry: number }[];
}

export function listChannels(manager: ldk.ChannelManager): LdkChannel[] {
  // Until it is funded, a channel goes by its temporary id and has no outpoint.
  const funded = manager.list_channels().filter((each) => !isNull(each.get_funding_txo()));
  return funded.map((each) => {
    const type = each.get_channel_type().supports_anchors_zero_fee_htlc_tx() ? 'anchors' : 'staticRemoteKey';
    const reserve = optional<bigint>(each.get_unspendable_punishment_reserve()) ?? 0n;
    const htlcs = [...each.get_pending_inbound_htlcs(), ...each.get_pending_outbound_htlcs()].map((htlc) => ({
      amount: htlc.get_amount_msat(),
      cltvExpiry: htlc.get_cltv_expiry(),
    }));
    return {
      channelId: toHex(each.get_channel_id().get_a()),
      nodeId: toHex(each.get_counterparty().get_node_id()),
      type,
      // The bindings declare booleans, and return 0 or 1.
      isFunder: Boolean(each.get_is_outbound()),
      isUsable: Boolean(each.get_is_usable()),
      funding: fromLdkOutpoint(each.get_funding_txo()),
      capacity: each.get_channel_value_satoshis(),
      shortChannelId: optionalChannel(each.get_short_channel_id()),
      feerate: optional(each.get_feerate_sat_per_1000_weight()),
      balance: each.get_outbound_capacity_msat() + reserve * 1000n,
      sendable: each.get_next_outbound_htlc_limit_msat(),
      pendingHtlcs: htlcs,
    };
  });
}

/** The bindings wrap an absent struct like any other, around a null pointer. */
const isNull = (struct: object): boolean => (struct as { ptr: bigint }).ptr === 0n;
