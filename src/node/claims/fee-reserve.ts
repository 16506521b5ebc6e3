import { isHolderCommitment } from '../../lightning/monitor/chain-events.ts';
import { settlementOf } from '../../lightning/monitor/outputs.ts';
import type { ChannelMonitor } from '../../lightning/monitor/state.ts';
import { hasAnchors } from '../../lightning/transactions/format.ts';
import { type Sat, sat } from '../../values/amounts.ts';
import type { ChannelId } from '../../values/ids.ts';
import type { Reserve } from '../ports/funds.ts';

/** A commitment with one HTLC, its child and its second-stage transaction, some 780 vB together, at 25 sat/vB. */
export const RESERVE_PER_CHANNEL = sat(20_000);

/** Channels seldom all close at once, and each one that does brings coins back. */
const MOST_CHANNELS_AT_ONCE = 4;

/** Until a commitment confirms, and after our own until its HTLCs are spent. */
function mayNeedCoins(monitor: ChannelMonitor): boolean {
  if (!hasAnchors(monitor.terms.format) || monitor.ending === 'abandoned' || monitor.ending === 'behind') return false;
  const settlement = settlementOf(monitor);
  if (!settlement) return true;
  return isHolderCommitment(settlement.spend) && settlement.outputs.some(({ htlc, spender }) => htlc && !spender);
}

/** An anchor channel's own transactions pay too little to confirm in a hurry. This is what the wallet keeps for them. */
export class FeeReserve implements Reserve {
  constructor(private readonly watcher: { readonly monitors: ReadonlyMap<ChannelId, ChannelMonitor> }) {}

  amount(newAnchorChannels: number): Sat {
    let channels = newAnchorChannels;
    for (const monitor of this.watcher.monitors.values()) {
      if (channels >= MOST_CHANNELS_AT_ONCE) break;
      if (mayNeedCoins(monitor)) channels++;
    }
    return sat(RESERVE_PER_CHANNEL * BigInt(Math.min(channels, MOST_CHANNELS_AT_ONCE)));
  }
}
