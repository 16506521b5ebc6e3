import { roomFor } from '../../lightning/channel/limits.ts';
import { isReady, isUsable, type LiveChannel } from '../../lightning/channel/state.ts';
import { GRACE_BLOCKS } from '../../lightning/deadlines.ts';
import { firstHopOf, lessRoutes } from '../../lightning/payments/first-hops.ts';
import { checkRoute } from '../../lightning/payments/given-routes.ts';
import { finalPayloadBytes } from '../../lightning/payments/order.ts';
import type { Outbound } from '../../lightning/payments/outbound.ts';
import type { Plan, Shortfall } from '../../lightning/payments/plan.ts';
import { overSeveralPaths, type PathFinder, routesBelow } from '../../lightning/payments/split.ts';
import { type Hop, hopsOf, type Route } from '../../lightning/routing/route.ts';
import { total } from '../../values/amounts.ts';
import { hasCode, LeydenError } from '../../values/errors.ts';
import type { PaymentHash } from '../../values/ids.ts';
import { remembered } from '../../values/remembered.ts';
import type { Changes } from '../changes.ts';
import type { ChannelManager } from '../channels/channel-manager.ts';
import type { Router } from '../routing/router.ts';
import type { Services } from '../services.ts';
import { type Destination, routesToBlinded, surroundingsOf } from './sending-blinded.ts';

/** A wallet that has just been opened needs a moment to reach its peers, and its user should not have to know. */
const RECONNECT_PATIENCE_MS = 10_000;
/** The same goes for its first copy of the graph. */
const FIRST_SYNC_PATIENCE_MS = 10_000;

const isOpen = (channel: LiveChannel): boolean => isReady(channel) && !channel.shutdown;

/** Asks the router on behalf of a payment, with the channels and the HTLCs in flight as they are now. */
export class Routes {
  /** A state never changes, so a payment works out the room only of the channels that have moved since the last. */
  readonly #firstHopOf = remembered((channel: LiveChannel) => firstHopOf(channel, this.services.config));

  constructor(
    private readonly services: Services,
    private readonly router: Router,
    private readonly channels: ChannelManager,
    private readonly changes: Changes,
    private readonly inFlight: (except: PaymentHash) => Hop[],
  ) {}

  /** Throws `noRoute`, `insufficientFunds` or `onionTooLarge`. */
  find(plan: Plan, wanted: Shortfall, { parts }: Pick<Outbound, 'parts'>, canUse: typeof isOpen = isUsable): Route[] {
    const { order, avoidChannels, avoidNodes, ceilings, updates } = plan;
    const firstHops = this.channels
      .liveChannels()
      .filter(canUse)
      .map((channel) => this.#firstHopOf(channel));
    const out = parts.flatMap(({ hops }) => hops);
    // The book is a step behind for this payment: it still has the part that just failed.
    const inFlight = [...this.inFlight(order.paymentHash), ...out];
    const query = {
      hints: order.hints,
      // The first mention of a channel counts, before the hints and the graph.
      knownRoutes: [...updates, ...order.knownRoutes],
      // Blocks may be found while the payment travels, and the recipient may see them before we do.
      finalCltvDelta: order.minFinalCltvExpiryDelta + GRACE_BLOCKS,
      avoidNodes,
    };
    const to = (destination: Destination, shortfall = wanted, before: readonly Route[] = []) =>
      routesBelow(ceilings, [...out, ...before.flatMap(hopsOf)], shortfall, (share, full, halves) => {
        const chosen = [...before, ...halves];
        return this.router.find({
          avoidChannels: [...avoidChannels, ...full],
          firstHops: firstHops.map((firstHop) => lessRoutes(firstHop, chosen)),
          inFlight: [...inFlight, ...chosen.flatMap(hopsOf)],
          ...query,
          ...destination,
          ...share,
        });
      });
    const { blinded } = order;
    if (!blinded) return to({ payee: order.payee, finalPayloadBytes: finalPayloadBytes(order) });
    const surroundings = surroundingsOf(this.services, this.channels.liveChannels());
    const byPaths: PathFinder = (share, avoid, chosen) =>
      routesToBlinded(blinded, [...plan.avoidBlindedPaths, ...avoid], surroundings, (end) => to(end, share, chosen));
    const inUse = parts.flatMap(({ blindedPath }) => blindedPath ?? []);
    return blinded.parts === 'required' ? overSeveralPaths(inUse, wanted, byPaths) : byPaths(wanted, [], []);
  }

  /** The routes of a first attempt. */
  first(plan: Plan, canUse?: typeof isOpen): Route[] {
    const { amount, maxFee, maxParts } = plan.order;
    return this.find(plan, { amount, maxFee, maxParts }, { parts: [] }, canUse);
  }

  /** Throws unless each of a caller's routes is sound, and our channels can take them all. */
  check(routes: readonly Route[]): void {
    for (const route of routes) {
      const channel = this.channels.get(route.channelId)?.live;
      if (!channel) throw new LeydenError('unknownChannel', 'The route begins with a channel that is not open.');
      checkRoute(route, channel.nodeId, this.services.chain.height);
      if (!isUsable(channel))
        throw new LeydenError('channelUnavailable', "The route's first channel is not connected.");
      const room = roomFor(channel, this.services.config, 'holder').maximum;
      if (total(routes.filter(({ channelId }) => channelId === route.channelId)) > room) {
        throw new LeydenError(
          'insufficientFunds',
          `The route's first channel has room for only ${room} msat just now.`,
        );
      }
    }
  }

  /** Runs `attempt`. If that finds no route for want of a peer or of the graph, waits a little and runs it once more. */
  async patiently<T>(plan: Plan, attempt: () => T | Promise<T>): Promise<T> {
    try {
      return await attempt();
    } catch (error) {
      if (!hasCode(error, 'noRoute') && !hasCode(error, 'insufficientFunds')) throw error;
      const { graph } = this.services;
      await graph.whenFirstSynced(FIRST_SYNC_PATIENCE_MS);
      const mayBeStale = error.code === 'noRoute' && graph.usesSnapshots && !this.#exists(plan, isOpen);
      if (mayBeStale) await graph.refreshForRoute();
    }
    await this.#awaitPeers(plan);
    return attempt();
  }

  async #awaitPeers(plan: Plan): Promise<void> {
    const isAway = (channel: LiveChannel) => isOpen(channel) && !isUsable(channel);
    const away = () => this.channels.liveChannels().filter(isAway).length;
    // A search is dear, so it is repeated only when a peer has come or gone.
    let seen = 0;
    await this.changes.until(() => {
      const before = seen;
      seen = away();
      return seen === 0 || (seen !== before && (this.#exists(plan, isUsable) || !this.#exists(plan, isOpen)));
    }, RECONNECT_PATIENCE_MS);
  }

  #exists(plan: Plan, canUse: typeof isOpen): boolean {
    try {
      return this.first(plan, canUse).length > 0;
    } catch (error) {
      if (error instanceof LeydenError) return false;
      throw error;
    }
  }
}
