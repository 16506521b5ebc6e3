import { isUnanswered } from '../../lightning/channel/holding-cell.ts';
import { findHtlc, fullestLedger } from '../../lightning/channel/ledgers.ts';
import { type IncomingHtlc, sourceKey } from '../../lightning/forwarding/htlc-source.ts';
import { pendingOffers } from '../../lightning/monitor/htlcs.ts';
import type { ChannelMonitor } from '../../lightning/monitor/state.ts';
import type { Htlc } from '../../lightning/transactions/ledger.ts';
import type { ChannelId } from '../../values/ids.ts';
import type { ChannelManager } from '../channels/channel-manager.ts';

export interface PendingForward {
  readonly incoming: IncomingHtlc;
  readonly cameAccountable: boolean;
  readonly outgoing: ChannelId;
  readonly offer: Htlc;
}

/**
 * The forwards that still take up a slot of their incoming channel, oldest first, those that wait on chain included.
 * An outcome is scored in the commit that answers the incoming HTLC. So one that is answered is left out, even if the
 * outgoing channel still has it, and the repeat of its outcome is not scored again.
 */
export function pendingForwards(
  channels: ChannelManager,
  monitors: ReadonlyMap<ChannelId, ChannelMonitor>,
): PendingForward[] {
  const found = new Map<string, PendingForward>();
  for (const { live, channel } of channels.all()) {
    const monitor = monitors.get(channel.channelId);
    const htlcs = live ? fullestLedger(live).htlcs : monitor && pendingOffers(monitor);
    for (const offer of htlcs ?? []) {
      if (offer.source?.kind !== 'forward') continue;
      const { incoming } = offer.source;
      const upstream = channels.get(incoming.channelId)?.live;
      if (!upstream || !isUnanswered(upstream, incoming.id)) continue;
      const cameAccountable = findHtlc(upstream.ledger, 'counterparty', incoming.id)?.accountable === true;
      found.set(sourceKey(offer.source), { incoming, cameAccountable, outgoing: channel.channelId, offer });
    }
  }
  return [...found.values()].sort((a, b) => (a.incoming.arrivedAt ?? 0) - (b.incoming.arrivedAt ?? 0));
}
