import { type Catalogue, type Item, keyOf } from '../../lightning/gossip/catalogue.ts';
import { passes } from '../../lightning/gossip/queries.ts';
import type { NodeId } from '../../values/ids.ts';
import type { Cancel, Clock } from '../ports/environment.ts';
import type { Link } from './link.ts';

/** A peer ignores an update or a node whose channel it has not heard of. */
const ORDER = { channel: 0, update: 1, node: 2 } as const;

/** BOLT 7's staggered broadcast: news is collected for a while, and only the latest on each subject is passed on. */
export class Relay {
  readonly #queue = new Map<string, { readonly item: Item; readonly knownTo: Set<NodeId> }>();
  #cancelTimer: Cancel | undefined;

  constructor(
    private readonly catalogue: Catalogue,
    private readonly links: ReadonlyMap<NodeId, Link>,
    private readonly clock: Clock,
    private readonly intervalMs: number,
  ) {}

  add(item: Item, from: NodeId): void {
    this.#queue.set(keyOf(item), { item, knownTo: new Set([from]) });
    if (this.intervalMs === 0) this.#flush();
    else this.#cancelTimer ??= this.clock.after(this.intervalMs, () => this.#flush());
  }

  /** Another peer has sent the same, and so need not be told. */
  repeated(item: Item, from: NodeId): void {
    this.#queue.get(keyOf(item))?.knownTo.add(from);
  }

  stop(): void {
    this.#cancelTimer?.();
  }

  #flush(): void {
    this.#cancelTimer = undefined;
    const news = [...this.#queue.values()].sort((a, b) => ORDER[a.item.kind] - ORDER[b.item.kind]);
    this.#queue.clear();
    for (const [nodeId, link] of this.links) {
      const { filter } = link;
      if (!filter) continue;
      const wanted = news.filter(({ item, knownTo }) => !knownTo.has(nodeId) && passes(this.catalogue, item, filter));
      link.relay(wanted.map(({ item }) => item));
    }
  }
}
