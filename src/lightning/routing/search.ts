/** The search for one path. It runs backwards from the payee, because each fee depends on those after it. */
import { Labels, NONE } from './labels.ts';
import type { Exit, Link, Network } from './network.ts';
import { feeOf, type Part, partOver, RISK_OF_A_HOP, riskOf } from './part.ts';
import { capacityOf } from './scorer.ts';

export interface Goal {
  /** What the payee is to get. */
  readonly amount: number;
  readonly maxFee: number;
  /** The millisatoshis in fees that we would pay to avoid one unit of risk. With 0, only fees count. */
  readonly riskPrice: number;
}

/** Fees can be traded against delay in exponentially many ways, so only the cheapest few at a node are followed. */
const MAX_LABELS_AT_A_NODE = 12;
/** Too little to outweigh a millisatoshi: between equal fees, the quicker path wins. */
const COST_OF_A_BLOCK = 2 ** -24;
/** As a node's ceiling: below every cost, so that nothing more gets in. */
const CLOSED = -1;

/** Holds the working memory, which grows to suit the graph and is then used again. */
export class Search {
  readonly #labels = new Labels();
  /** By node: the cost that a new label has to beat. */
  #ceiling = new Float64Array(0);
  /** By node: the label that was settled there last. */
  #settled = new Int32Array(0);
  /** By node: 1 if a channel of ours or a hinted one arrives there. */
  #hasExtras = new Uint8Array(0);
  /** Whether a node may keep several labels, and the limits on delay and length apply. */
  #thorough = false;

  /**
   * The part that costs least in fees and risk together. The limits on delay and length rarely matter, so Dijkstra's
   * algorithm is first run without them. Only if its result breaks one are dearer but shorter ways followed too.
   */
  cheapest(network: Network, goal: Goal): Part | undefined {
    const { maxDelay, maxForwards } = network;
    if (maxDelay < 0 || maxForwards < 0) return undefined;
    const part = this.#run(network, goal, false);
    if (!part) return undefined;
    const delay = part.links.reduce((sum, link) => sum + link.cltvExpiryDelta, 0);
    return delay <= maxDelay && part.links.length <= maxForwards ? part : this.#run(network, goal, true);
  }

  /** After a search that found nothing: whether it found a way from this node to the payee. */
  hasReached(node: number): boolean {
    return this.#settled[node] !== NONE;
  }

  #run(network: Network, goal: Goal, thorough: boolean): Part | undefined {
    this.#reset(network, thorough);
    const labels = this.#labels;
    const maxAmount = goal.amount + goal.maxFee;
    let best: { exit: Exit; label: number } | undefined;
    let bestCost = Number.POSITIVE_INFINITY;
    labels.add(network.payee, NONE, NONE, 0, goal.amount, 0);
    for (let label = labels.takeCheapest(); label !== NONE; label = labels.takeCheapest()) {
      const node = labels.node[label] as number;
      const cost = labels.cost[label] as number;
      if (cost >= bestCost) break;
      if (!this.#settle(node, label)) continue;
      if (this.#hasExtras[node]) {
        const amount = labels.amount[label] as number;
        for (const exit of network.exits.get(node) ?? []) {
          const sent = Math.max(amount, exit.minimum);
          const total = cost + (sent - amount);
          if (exit.freeSlots < 1 || sent > Math.min(exit.sendable, maxAmount) || total >= bestCost) continue;
          best = { exit, label };
          bestCost = total;
        }
        if (cost >= bestCost) break;
        for (const link of network.hintsInto.get(node) ?? []) this.#followHint(network, goal, label, link);
      }
      if (node < network.graph.nodeCount) this.#followEdges(network, goal, label);
    }
    if (!best) return undefined;
    const links: Link[] = [];
    for (let label = best.label; labels.next[label] !== NONE; label = labels.next[label] as number) {
      links.push(network.link(labels.link[label] as number));
    }
    return partOver(network, { exit: best.exit, links }, goal.amount);
  }

  #reset({ nodeCount, barred, exits, hintsInto }: Network, thorough: boolean): void {
    if (this.#ceiling.length < nodeCount) {
      const room = Math.ceil(1.1 * nodeCount) + 16;
      this.#ceiling = new Float64Array(room);
      this.#settled = new Int32Array(room);
      this.#hasExtras = new Uint8Array(room);
    }
    this.#thorough = thorough;
    this.#labels.clear();
    this.#ceiling.fill(Number.POSITIVE_INFINITY, 0, nodeCount);
    this.#settled.fill(NONE, 0, nodeCount);
    this.#hasExtras.fill(0, 0, nodeCount);
    for (const node of barred) this.#ceiling[node] = CLOSED;
    for (const node of [...exits.keys(), ...hintsInto.keys()]) this.#hasExtras[node] = 1;
  }

  /** Accepts a label unless a cheaper one is also as quick and as short. So no path has a loop: its tail beats it. */
  #settle(node: number, label: number): boolean {
    if (this.#ceiling[node] === CLOSED) return false;
    const { rival, delay, forwards } = this.#labels;
    const latest = this.#settled[node] as number;
    let count = 1;
    for (let other = latest; other !== NONE; other = rival[other] as number, count++) {
      const isAsQuick = (delay[other] as number) <= (delay[label] as number);
      if (isAsQuick && (forwards[other] as number) <= (forwards[label] as number)) return false;
    }
    rival[label] = latest;
    this.#settled[node] = label;
    if (!this.#thorough || count === MAX_LABELS_AT_A_NODE) this.#ceiling[node] = CLOSED;
    return true;
  }

  /** `followHint` for the graph's columns. Nearly all the time goes here, so the cheapest tests come first. */
  #followEdges(network: Network, { amount: delivered, maxFee, riskPrice }: Goal, label: number): void {
    const { graph, odds, taken, hinted } = network;
    const { source, feeBase, feeProportionalMillionths, htlcMinimum, htlcMaximum } = graph;
    const { starts, edges } = graph.incoming();
    const ceiling = this.#ceiling;
    const hasExtras = this.#hasExtras;
    const node = this.#labels.node[label] as number;
    const needed = this.#labels.amount[label] as number;
    const costSoFar = this.#labels.cost[label] as number;
    const leastRiskCost = riskPrice * RISK_OF_A_HOP;
    for (let place = starts[node] as number, end = starts[node + 1] as number; place < end; place++) {
      const edge = edges[place] as number;
      const from = source[edge] as number;
      const toBeat = ceiling[from] as number;
      if (costSoFar + leastRiskCost >= toBeat) continue;
      // Most nodes are dead ends: their only way in is this same channel.
      const firstIn = starts[from] as number;
      const waysIn = (starts[from + 1] as number) - firstIn;
      if (!hasExtras[from] && (waysIn === 0 || (waysIn === 1 && edges[firstIn] === (edge ^ 1)))) continue;

      const amount = Math.max(needed, htlcMinimum[edge] as number);
      if (amount > (htlcMaximum[edge] as number)) continue;
      const incoming = amount + feeOf(feeBase[edge] as number, feeProportionalMillionths[edge] as number, amount);
      const cost = costSoFar + (incoming - needed);
      if (cost + leastRiskCost >= toBeat || incoming - delivered > maxFee) continue;

      const load = taken.size > 0 ? amount + (taken.get(edge) ?? 0) : amount;
      if (load > capacityOf(graph, edge) || graph.nodeDemandsUnknown[from]) continue;
      if (hasExtras[node] && hinted.has(edge)) continue;
      const riskCost = odds && riskPrice > 0 ? riskPrice * riskOf(odds.ofEdge(edge, load)) : leastRiskCost;
      this.#offer(network, from, edge, label, graph.cltvExpiryDelta[edge] as number, incoming, cost + riskCost);
    }
  }

  #followHint(network: Network, goal: Goal, label: number, link: Link): void {
    const needed = this.#labels.amount[label] as number;
    const amount = Math.max(needed, link.minimum);
    const incoming = amount + feeOf(link.feeBase, link.feeProportionalMillionths, amount);
    const chance = network.chance(link, amount);
    if (chance === undefined || incoming - goal.amount > goal.maxFee) return;
    const cost = (this.#labels.cost[label] as number) + (incoming - needed) + goal.riskPrice * riskOf(chance);
    this.#offer(network, link.source, link.id, label, link.cltvExpiryDelta, incoming, cost);
  }

  #offer(network: Network, node: number, link: number, next: number, blocks: number, amount: number, price: number) {
    const labels = this.#labels;
    const cost = price + COST_OF_A_BLOCK * (blocks + 1);
    if (cost >= (this.#ceiling[node] as number)) return;
    const delay = (labels.delay[next] as number) + blocks;
    if (!this.#thorough) this.#ceiling[node] = cost;
    else if (delay > network.maxDelay || (labels.forwards[next] as number) >= network.maxForwards) return;
    labels.add(node, link, next, delay, amount, cost);
  }
}
