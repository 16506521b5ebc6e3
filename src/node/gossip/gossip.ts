import { Catalogue } from '../../lightning/gossip/catalogue.ts';
import { backlog, queriedItems, rangeReplies } from '../../lightning/gossip/queries.ts';
import { messageOf } from '../../values/errors.ts';
import type { BlockHash, NodeId } from '../../values/ids.ts';
import type { GossipMessage, QueryShortChannelIds } from '../../wire/messages/gossip.ts';
import type { Changes } from '../changes.ts';
import type { ChannelManager } from '../channels/channel-manager.ts';
import type { GossipHandler, Peer } from '../peers/peer.ts';
import type { Cancel } from '../ports/environment.ts';
import type { Services } from '../services.ts';
import { Announcer } from './announcer.ts';
import { Intake } from './intake.ts';
import { Link, type Outgoing } from './link.ts';
import { Relay } from './relay.ts';
import { SignedGraph } from './signed-graph.ts';
import { SpentChannels } from './spent-channels.ts';
import { Sync } from './sync.ts';

const HOUSEKEEPING_MS = 3_600_000;

/**
 * BOLT 7 with our peers. Without the setting `peerGossip` it only announces our own channels, and answers queries
 * with nothing: we offer `gossip_queries` all the same, because Electrum talks to no peer without it.
 */
export class Gossip implements GossipHandler {
  /** Resolves once the stored gossip has been read. Until then queries wait, and news is left for the sync to fetch. */
  readonly ready: Promise<void>;
  readonly #relay: Relay;
  readonly #intake: Intake;
  readonly #sync: Sync;
  readonly #spent: SpentChannels;
  #markReady = () => {};
  #state: 'loading' | 'running' | 'stopped' = 'loading';
  #height = 0;
  #cancelTimer: Cancel | undefined;

  private constructor(
    private readonly services: Services,
    readonly graph: SignedGraph,
    private readonly links: Map<NodeId, Link>,
    private readonly announcer: Announcer,
  ) {
    const { environment, config } = services;
    this.#relay = new Relay(
      graph.catalogue,
      config.peerGossip ? links : new Map(),
      environment.clock,
      config.gossipIntervalMs,
    );
    this.#spent = new SpentChannels(services, graph);
    this.#intake = new Intake(services, graph, this.#relay, this.#spent);
    this.#sync = new Sync(services, graph, this.#intake.waiting);
    this.ready = new Promise((resolve) => {
      this.#markReady = resolve;
    });
  }

  static async load(services: Services, channels: ChannelManager): Promise<Gossip> {
    const graph = new SignedGraph(services);
    const links = new Map<NodeId, Link>();
    return new Gossip(services, graph, links, await Announcer.load({ services, channels, graph, links }));
  }

  /** Begins to read the stored gossip, and returns at once. */
  resume(changes: Changes): void {
    changes.listen(() => this.review());
    this.#start().catch((error: unknown) => {
      this.services.environment.log('error', `Internal error: gossip did not start. ${messageOf(error)}`);
    });
  }

  /** The chain, a channel, a policy or the signer may have changed. */
  review(): void {
    this.announcer.review();
    if (this.#height === this.services.chain.height) return;
    this.#height = this.services.chain.height;
    this.#intake.waiting.wake();
  }

  stop(): Promise<void> {
    this.#state = 'stopped';
    this.#cancelTimer?.();
    for (const part of [this.announcer, this.#relay, this.#intake.waiting, this.#spent]) part.stop();
    this.#markReady();
    return this.graph.archive.stop();
  }

  connected(peer: Peer): void {
    const link = new Link(peer, this.graph.archive, this.ready, this.services.environment);
    this.links.set(peer.nodeId, link);
    if (this.#state === 'running') this.#welcome(link);
  }

  disconnected({ nodeId }: Peer): void {
    const link = this.links.get(nodeId);
    if (!link) return;
    this.links.delete(nodeId);
    link.close();
    this.#sync.remove(link);
    this.announcer.review();
  }

  message({ nodeId }: Peer, message: GossipMessage): void {
    const link = this.links.get(nodeId);
    if (!link || this.#state === 'stopped') return;
    if (message.type === 'announcementSignatures') this.announcer.receive(link, message);
    else if (!link.isMuted) this.#receive(link, message);
  }

  #receive(link: Link, message: Exclude<GossipMessage, { type: 'announcementSignatures' }>): void {
    const isShared = 'chainHash' in message && this.#isShared(message.chainHash);
    const catalogue = isShared ? this.graph.catalogue : undefined;
    switch (message.type) {
      case 'queryChannelRange':
        return link.answer(rangeReplies(catalogue ?? new Catalogue(), message));
      case 'queryShortChannelIds':
        return message.flags && message.flags.length !== message.shortChannelIds.length
          ? link.warn('A query_short_channel_ids needs one flag for each id.')
          : link.answer(answerIds(catalogue, message));
      case 'gossipTimestampFilter':
        return catalogue && link.setFilter(message, backlog(catalogue, message));
      case 'replyChannelRange':
        return catalogue && this.#sync.listed(link, message);
      case 'replyShortChannelIdsEnd':
        return this.#sync.batchEnded(link);
      default: {
        const offence = this.#state === 'running' && this.#intake.receive(message, link.peer.nodeId);
        if (offence) link.warn(offence);
      }
    }
  }

  #isShared(chainHash: BlockHash): boolean {
    return this.services.config.peerGossip && chainHash === this.services.network.genesisHash;
  }

  async #start(): Promise<void> {
    await this.services.graph.loaded;
    await this.graph.restore();
    if (this.#state === 'stopped') return;
    this.#state = 'running';
    this.#markReady();
    this.announcer.start();
    for (const link of this.links.values()) this.#welcome(link);
    this.#planHousekeeping();
  }

  #welcome(link: Link): void {
    this.announcer.greet(link);
    if (this.services.config.peerGossip) this.#sync.add(link);
  }

  #planHousekeeping(): void {
    this.#cancelTimer = this.services.environment.clock.after(HOUSEKEEPING_MS, () => {
      this.#planHousekeeping();
      this.graph.prune();
      this.#intake.waiting.forgetVerdicts();
      this.#sync.repeat();
      if (this.services.config.peerGossip) void this.#spent.check();
    });
  }
}

function* answerIds(catalogue: Catalogue | undefined, query: QueryShortChannelIds): Generator<Outgoing> {
  if (catalogue) yield* queriedItems(catalogue, query);
  yield { type: 'replyShortChannelIdsEnd', chainHash: query.chainHash, fullInformation: catalogue !== undefined };
}
