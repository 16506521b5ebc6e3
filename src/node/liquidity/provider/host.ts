import { isReady } from '../../../lightning/channel/state.ts';
import type { Price } from '../../../lightning/liquidity/fees.ts';
import { type FeeratePerKw, feeFor, greatest, toMsat } from '../../../values/amounts.ts';
import type { NodeId } from '../../../values/ids.ts';
import type { ChannelDesk } from '../../channels/channel-desk.ts';
import type { ChannelManager } from '../../channels/channel-manager.ts';
import type { Services } from '../../services.ts';
import type { ProviderSettings } from './settings.ts';

/** What the parts of a provider share. */
export interface ProviderHost {
  readonly services: Services;
  readonly settings: ProviderSettings;
  readonly channels: ChannelManager;
  readonly desk: Pick<ChannelDesk, 'open'>;
  /** Has everything that waits looked at again: in a turn of its own, and no later than `time` if that is given. */
  reviewBy(time?: number): void;
  /** Tells a client that is away that a payment waits for it. */
  wake(client: NodeId): void;
}

export const DAY_MS = 86_400_000;

/** Node ids and unfunded channels cost nothing, so strangers can fill any limit that they share. It does not bind these. */
export const isCustomer = ({ channels }: ProviderHost, client: NodeId): boolean =>
  channels.liveChannels().some((channel) => channel.nodeId === client && isReady(channel));

/** One coin in; the channel and the change out. */
const FUNDING_WEIGHT = 610;

export const priceAt = (feerate: FeeratePerKw, settings: ProviderSettings): Price => ({
  min_fee_msat: toMsat(greatest(settings.minFee, feeFor(FUNDING_WEIGHT, feerate))),
  proportional: settings.feeProportionalMillionths,
});
