import { findRoutes } from '../../lightning/routing/find-route.ts';
import { maxDelayOf, type RouteRequest } from '../../lightning/routing/request.ts';
import type { PathOutcome, Route } from '../../lightning/routing/route.ts';
import { Search } from '../../lightning/routing/search.ts';
import { SHADOW_RANDOM_BYTES, withShadow } from '../../lightning/routing/shadow.ts';
import type { Services } from '../services.ts';
import { ScoreBook } from './score-book.ts';

export type RouteQuery = Omit<RouteRequest, 'payer' | 'height'>;

/** Finds routes for this node, and learns from what becomes of them. */
export class Router {
  readonly #search = new Search();

  private constructor(
    private readonly services: Services,
    private readonly scores: ScoreBook,
  ) {}

  static async load(services: Services): Promise<Router> {
    return new Router(services, await ScoreBook.load(services.journal.store, services.environment));
  }

  /** Parts that add up to the amount. Throws `noRoute` or `insufficientFunds`, with what the payer can do about it. */
  find(query: RouteQuery): Route[] {
    const { keys, chain, environment } = this.services;
    const { graph } = this.services.graph;
    const request = { payer: keys.nodeId, height: chain.height, ...query };
    const routes = findRoutes(request, { graph, search: this.#search, odds: this.scores.odds(graph) });
    // A blinded path hides the recipient already, and limits the expiry by a height that we are not told.
    if (graph.nodeCount === 0 || query.blinded) return routes;
    const maxCltvExpiry = request.height + maxDelayOf(request);
    return routes.map((route) => withShadow(route, graph, maxCltvExpiry, environment.entropy(SHADOW_RANDOM_BYTES)));
  }

  report(outcome: PathOutcome): void {
    this.scores.learn(this.services.graph.graph, outcome);
  }

  /** Stores what has been learnt. Never rejects. */
  stop(): Promise<void> {
    return this.scores.stop();
  }
}
