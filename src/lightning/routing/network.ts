/** The network as one payment sees it: the graph, the hints, our own channels, and what is taken or ruled out. */
import type { NodeId, ShortChannelId } from '../../values/ids.ts';
import { ABSENT, type Graph } from '../graph/graph.ts';
import { type BlindedLeg, chanceOverLeg } from './blinded.ts';
import type { HintHop } from './hints.ts';
import { type FirstHop, maxDelayOf, maxForwardsOf, type RouteRequest, usableFirstHops } from './request.ts';
import { capacityOf, edgeOf, type Odds, privateKeyOf } from './scorer.ts';

/** Far more than any honest invoice names. It bounds the work that a dishonest one can cause. */
const MAX_HINTED_CHANNELS = 256;

/** One direction of somebody else's channel. Amounts are millisatoshis, as in the graph. */
export interface Link {
  /** Its edge in the graph, or a number beyond the graph's if it is private. */
  readonly id: number;
  readonly shortChannelId: ShortChannelId;
  readonly from: NodeId;
  readonly source: number;
  readonly feeBase: number;
  readonly feeProportionalMillionths: number;
  readonly cltvExpiryDelta: number;
  readonly minimum: number;
  readonly maximum: number;
  readonly capacity: number;
  readonly privateKey?: string;
  /** It is no channel but this path, and its `shortChannelId` means nothing. */
  readonly blinded?: BlindedLeg;
}

/** A channel of ours, less what earlier parts of this payment take. */
export interface Exit {
  readonly firstHop: FirstHop;
  readonly minimum: number;
  sendable: number;
  freeSlots: number;
}

const isU32 = (value: number): boolean => value === value >>> 0;
const hasSoundPolicy = (hop: HintHop): boolean =>
  hop.feeBase >= 0n && isU32(hop.feeProportionalMillionths) && isU32(hop.cltvExpiryDelta);

function append<T>(lists: Map<number, T[]>, key: number, item: T): void {
  if (!lists.get(key)?.push(item)) lists.set(key, [item]);
}

export class Network {
  readonly payee: number;
  /** Nodes that may not forward. */
  readonly barred: readonly number[];
  /** By peer, smallest first. */
  readonly exits = new Map<number, Exit[]>();
  /** By the node at which they arrive. */
  readonly hintsInto = new Map<number, Link[]>();
  /** By id. A hint for a public channel takes the place of its edge, since the payee knows its own channels best. */
  readonly hinted = new Map<number, Link>();
  /** By link: the amount that is on its way, which is infinite for a channel to avoid. */
  readonly taken = new Map<number, number>();
  /** The most blocks that the forwarding nodes may add. */
  readonly maxDelay: number;
  readonly maxForwards: number;
  /** Nodes that the graph lacks are numbered after its own. */
  readonly #strangers = new Map<NodeId, number>();
  readonly #privateIds = new Map<string, number>();

  /** Without `odds`, every channel counts as certain. */
  constructor(
    readonly request: RouteRequest,
    readonly graph: Graph,
    readonly odds?: Odds,
  ) {
    const { payer, payee, avoidNodes = [], avoidChannels = [], inFlight = [] } = request;
    this.maxDelay = maxDelayOf(request) - request.finalCltvDelta;
    // A blinded path is a link whose layers are already counted as the payee's.
    this.maxForwards = maxForwardsOf(request) + (request.blinded ? 1 : 0);
    this.payee = this.numberOf(payee);
    this.barred = [payer, ...avoidNodes].filter((node) => node !== payee).map((node) => this.numberOf(node));
    for (const firstHop of usableFirstHops(request)) {
      const { nodeId, sendable, minimum = 0n, freeSlots = Number.POSITIVE_INFINITY } = firstHop;
      const exit = { firstHop, minimum: Number(minimum), sendable: Number(sendable), freeSlots };
      append(this.exits, this.numberOf(nodeId), exit);
    }
    this.#addHints();
    for (const leg of request.blinded ?? []) this.#addBlinded(leg);
    for (const hop of inFlight) {
      const edge = edgeOf(graph, hop);
      const id = edge === ABSENT ? this.#privateIds.get(privateKeyOf(hop)) : edge;
      if (id !== undefined) this.take(id, Number(hop.amount));
    }
    for (const id of avoidChannels) {
      const channel = typeof id === 'bigint' ? graph.channelIndex(id) : ABSENT;
      if (channel !== ABSENT) for (const edge of [2 * channel, 2 * channel + 1]) this.take(edge, Infinity);
    }
  }

  get nodeCount(): number {
    return this.graph.nodeCount + this.#strangers.size;
  }

  numberOf(nodeId: NodeId): number {
    const known = this.graph.nodeCount > 0 ? this.graph.nodeIndex(nodeId) : ABSENT;
    if (known !== ABSENT) return known;
    if (!this.#strangers.has(nodeId)) this.#strangers.set(nodeId, this.nodeCount);
    return this.#strangers.get(nodeId) as number;
  }

  take(id: number, amount: number): void {
    this.taken.set(id, (this.taken.get(id) ?? 0) + amount);
  }

  link(id: number): Link {
    return this.hinted.get(id) ?? this.#publicLink(id);
  }

  /** The chance that the link carries `amount` on top of what is on its way, or `undefined` if it never could. */
  chance(link: Link, amount: number): number | undefined {
    const load = amount + (this.taken.get(link.id) ?? 0);
    if (amount > link.maximum || load > link.capacity) return undefined;
    if (!this.odds) return 1;
    if (link.blinded) return chanceOverLeg(link.blinded, load);
    if (link.privateKey) return this.odds.ofPrivate(link.privateKey, load);
    return capacityOf(this.graph, link.id) > 0 ? this.odds.ofEdge(link.id, load) : 1;
  }

  #publicLink(edge: number): Link {
    const { graph } = this;
    const source = graph.source[edge] as number;
    return {
      id: edge,
      shortChannelId: graph.shortChannelId(edge >> 1),
      from: graph.nodeId(source),
      source,
      feeBase: graph.feeBase[edge] as number,
      feeProportionalMillionths: graph.feeProportionalMillionths[edge] as number,
      cltvExpiryDelta: graph.cltvExpiryDelta[edge] as number,
      minimum: graph.htlcMinimum[edge] as number,
      maximum: graph.htlcMaximum[edge] as number,
      capacity: capacityOf(graph, edge),
    };
  }

  #addBlinded(blinded: BlindedLeg): void {
    const { path, payInfo } = blinded;
    const link: Link = {
      id: 2 * this.graph.channelCount + this.hinted.size,
      shortChannelId: 0n as ShortChannelId,
      from: path.introduction,
      source: this.numberOf(path.introduction),
      feeBase: Number(payInfo.feeBase),
      feeProportionalMillionths: payInfo.feeProportionalMillionths,
      cltvExpiryDelta: payInfo.cltvExpiryDelta,
      minimum: Number(payInfo.htlcMinimum),
      maximum: Number(payInfo.htlcMaximum),
      capacity: UNLIMITED.capacity,
      blinded,
    };
    this.hinted.set(link.id, link);
    append(this.hintsInto, this.payee, link);
  }

  #addHints(): void {
    const { graph } = this;
    const { payee, hints = [], knownRoutes = [], avoidChannels = [] } = this.request;
    // The caller's routes come first, so that an invoice can neither crowd them out nor change their terms.
    const channels = [...knownRoutes, ...hints.map((hops) => ({ hops, to: payee }))]
      .flatMap(({ hops, to }) => hops.map((hop, index) => ({ hop, to: hops[index + 1]?.nodeId ?? to })))
      .slice(0, MAX_HINTED_CHANNELS)
      .filter(({ hop }) => hasSoundPolicy(hop) && !avoidChannels.includes(hop.shortChannelId));
    for (const { hop, to } of channels) {
      const { shortChannelId, nodeId: from, feeProportionalMillionths, cltvExpiryDelta } = hop;
      const edge = edgeOf(graph, { shortChannelId, from, to });
      const privateKey = edge === ABSENT ? privateKeyOf({ shortChannelId, from, to }) : undefined;
      const id = privateKey ? (this.#privateIds.get(privateKey) ?? 2 * graph.channelCount + this.hinted.size) : edge;
      if (this.hinted.has(id)) continue;
      if (privateKey) this.#privateIds.set(privateKey, id);
      const { minimum, maximum, capacity } =
        edge !== ABSENT && graph.enabled[edge] ? this.#publicLink(edge) : UNLIMITED;
      const policy = { feeBase: Number(hop.feeBase), feeProportionalMillionths, cltvExpiryDelta };
      const source = this.numberOf(from);
      const link = { id, shortChannelId, from, source, ...policy, minimum, maximum, capacity, privateKey };
      this.hinted.set(id, link);
      append(this.hintsInto, this.numberOf(to), link);
    }
  }
}

const UNLIMITED = { minimum: 0, maximum: Number.MAX_SAFE_INTEGER, capacity: Number.MAX_SAFE_INTEGER };
