import { findRoute, type RouteRequest } from '../../lightning/routing/find-route.ts';
import type { PathOutcome, Route } from '../../lightning/routing/route.ts';
import type { Services } from '../services.ts';

export type RouteQuery = Omit<RouteRequest, 'payer' | 'height'>;

/** Finds routes for this node, and learns from what becomes of them. */
export class Router {
  private constructor(private readonly services: Services) {}

  static async load(services: Services): Promise<Router> {
    return new Router(services);
  }

  /** Parts that add up to the amount. Throws `noRoute` or `insufficientFunds`, with what the payer can do about it. */
  find(query: RouteQuery): Route[] {
    return [findRoute({ ...query, payer: this.services.keys.nodeId, height: this.services.chain.height })];
  }

  report(_outcome: PathOutcome): void {}
}
