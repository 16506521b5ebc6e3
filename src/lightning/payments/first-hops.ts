/** Our own channels, as the router needs to see them. */
import { greatest, msat, toMsat } from '../../values/amounts.ts';
import { fullestLedger } from '../channel/ledgers.ts';
import { FEE_SPIKE_FACTOR, roomFor } from '../channel/limits.ts';
import type { ChannelPolicy } from '../channel/policy.ts';
import type { LiveChannel } from '../channel/state.ts';
import type { FirstHop } from '../routing/find-route.ts';
import type { Route } from '../routing/route.ts';
import { commitmentCost } from '../transactions/ledger.ts';

export function firstHopOf(channel: LiveChannel, policy: ChannelPolicy): FirstHop {
  const { channelId, nodeId, terms } = channel;
  const { maximum, freeSlots } = roomFor(channel, policy, 'holder');
  const { feerate } = fullestLedger(channel);
  const cost = (outputs: number) => toMsat(commitmentCost(terms, outputs, FEE_SPIKE_FACTOR * feerate));
  return {
    channelId,
    nodeId,
    sendable: maximum,
    minimum: terms.counterparty.htlcMinimum,
    freeSlots,
    // One more satoshi, since the fee of the whole commitment is rounded, and not that of each output.
    costPerHtlc: msat(terms.funder === 'holder' ? cost(1) - cost(0) + 1000n : 0),
  };
}

/** What is left of a channel once those of `routes` that begin with it have been sent. */
export function lessRoutes(firstHop: FirstHop, routes: readonly Route[]): FirstHop {
  const { channelId, sendable, freeSlots, costPerHtlc = 0n } = firstHop;
  const here = routes.filter((route) => route.channelId === channelId);
  if (here.length === 0) return firstHop;
  const taken = here.reduce((sum, { amount }) => sum + amount + costPerHtlc, 0n);
  return {
    ...firstHop,
    sendable: greatest(msat(0), msat(sendable - taken)),
    freeSlots: freeSlots && freeSlots - here.length,
  };
}
