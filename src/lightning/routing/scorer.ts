import type { ShortChannelId } from '../../values/ids.ts';
import { ABSENT, type Graph } from '../graph/graph.ts';
import { chanceOf, type Direction, type Liquidity, observe, priorChance } from './liquidity.ts';
import type { Hop, PathOutcome } from './route.ts';

/** A tenth of mainnet, and about 2 MB. The channel that was used longest ago makes room. */
export const MAX_SCORED_CHANNELS = 5000;

/** An invoice gives no capacities. Its author chose channels that suit the payment, so they count as large. */
const PRIVATE_CAPACITY = 100_000_000_000;

type Ends = Omit<Hop, 'amount'>;

/** The graph's edge for a hop, or `ABSENT`. The nodes must match too, since an invoice can name any channel id. */
export function edgeOf(graph: Graph, { shortChannelId, from, to }: Ends): number {
  const channel = graph.channelIndex(shortChannelId);
  if (channel === ABSENT) return ABSENT;
  const source = graph.nodeIndex(from);
  const edge = 2 * channel + (graph.source[2 * channel] === source ? 0 : 1);
  return graph.source[edge] === source && graph.source[edge ^ 1] === graph.nodeIndex(to) ? edge : ABSENT;
}

/** Snapshots carry no capacities, and then the larger HTLC maximum is the best guess. */
export const capacityOf = (graph: Graph, edge: number): number =>
  graph.capacity[edge >> 1] || Math.max(graph.htlcMaximum[edge] as number, graph.htlcMaximum[edge ^ 1] as number);

/** An alias means something only to the node that it leaves. */
export const privateKeyOf = ({ shortChannelId, from, to }: Ends): string => `${shortChannelId}/${from}/${to}`;

/** The chances, from 0 to 1, that channels can carry an amount. Good until the graph or the scorer next changes. */
export class Odds {
  constructor(
    private readonly graph: Graph,
    private readonly byChannel: ReadonlyMap<number, Liquidity>,
    private readonly byKey: ReadonlyMap<string, Liquidity>,
    private readonly now: number,
  ) {}

  ofEdge(edge: number, amount: number): number {
    const share = amount / capacityOf(this.graph, edge);
    const known = this.byChannel.get(edge >> 1);
    return known ? chanceOf(known, (edge & 1) as Direction, share, this.now) : priorChance(share);
  }

  ofPrivate(key: string, amount: number): number {
    const known = this.byKey.get(key);
    return known ? chanceOf(known, 0, amount / PRIVATE_CAPACITY, this.now) : 1;
  }
}

/** Remembers what payments have shown about other people's channels. Times are Unix seconds. */
export class Scorer {
  /** By decimal short channel id, or by `privateKeyOf`. In the order of their last use. */
  readonly #byKey: Map<string, Liquidity>;
  /** The public ones again, by their number in the graph, which a search can look up without allocating. */
  readonly #byChannel = new Map<number, Liquidity>();
  #indexed: { graph: Graph; numbering: number; channelCount: number } | undefined;

  constructor(stored: Iterable<readonly [string, Liquidity]> = []) {
    this.#byKey = new Map([...stored].sort(([, a], [, b]) => a.updatedAt - b.updatedAt));
  }

  get size(): number {
    return this.#byKey.size;
  }

  get(key: string): Liquidity | undefined {
    return this.#byKey.get(key);
  }

  odds(graph: Graph, now: number): Odds {
    const { numbering, channelCount } = graph;
    const indexed = this.#indexed;
    if (indexed?.graph !== graph || indexed.numbering !== numbering || indexed.channelCount !== channelCount) {
      this.#indexed = { graph, numbering, channelCount };
      this.#byChannel.clear();
      for (const key of this.#byKey.keys()) this.#index(graph, key);
    }
    return new Odds(graph, this.#byChannel, this.#byKey, now);
  }

  /** Returns the keys whose records have changed or gone. Hops beyond a failure teach nothing. */
  learn(graph: Graph, { hops, failedAt, settled }: PathOutcome, now: number): string[] {
    const passed = settled && failedAt === undefined ? 'settled' : 'carried';
    const changed = hops.slice(0, (failedAt ?? hops.length) + 1).map((hop, index) => {
      const edge = edgeOf(graph, hop);
      const [key, direction, capacity] =
        edge === ABSENT
          ? [privateKeyOf(hop), 0, PRIVATE_CAPACITY]
          : [String(hop.shortChannelId), edge & 1, capacityOf(graph, edge) || PRIVATE_CAPACITY];
      const known = this.#byKey.get(key);
      const observation = index === failedAt ? 'refused' : passed;
      this.#byKey.delete(key);
      this.#byKey.set(key, observe(known, direction as Direction, Number(hop.amount) / capacity, observation, now));
      return key;
    });
    for (const key of this.#byKey.keys()) {
      if (this.#byKey.size <= MAX_SCORED_CHANNELS) break;
      this.#byKey.delete(key);
      changed.push(key);
    }
    if (this.#indexed?.graph === graph) for (const key of changed) this.#index(graph, key);
    else this.#indexed = undefined;
    return changed;
  }

  #index(graph: Graph, key: string): void {
    const channel = /^\d+$/.test(key) ? graph.channelIndex(BigInt(key) as ShortChannelId) : ABSENT;
    if (channel === ABSENT) return;
    const known = this.#byKey.get(key);
    if (known) this.#byChannel.set(channel, known);
    else this.#byChannel.delete(channel);
  }
}
