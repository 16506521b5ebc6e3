import { type Listing, lacking } from '../../lightning/gossip/queries.ts';
import { MAX_CHANNELS, STALE_AFTER_SECONDS } from '../../lightning/graph/graph.ts';
import { supports } from '../../wire/features.ts';
import { type ReplyChannelRange, WANT_CHECKSUMS, WANT_TIMESTAMPS } from '../../wire/messages/gossip.ts';
import type { Cancel } from '../ports/environment.ts';
import type { Services } from '../services.ts';
import type { Link } from './link.ts';
import type { SignedGraph } from './signed-graph.ts';
import type { WaitingRoom } from './waiting-room.ts';

/** Peers that pass all news on to us. More would only repeat it. */
const MAX_FEEDS = 8;
const SYNCS_AT_ONCE = 3;
const CHANNELS_PER_QUERY = 500;
const PATIENCE_MS = 60_000;
/** How often to look whether the chain has caught up with the last batch. */
const LOOKUP_POLL_MS = 250;
/** Gossip takes a while to cross the network, so a filter reaches this far back. */
const SPREADING_SECONDS = 3600;
/** Our own tip may be behind. */
const BLOCKS_AHEAD = 144;
/** Lacking this share of a peer's channels is more than the dead ones that some nodes keep. */
const FAR_BEHIND = 0.1;

/** One comparison of our gossip with a peer's: first its list of channels, then what we lack, batch by batch. */
interface Run {
  readonly link: Link;
  readonly endBlock: number;
  readonly wanted: Listing[];
  listed: number;
  waitsFor: 'list' | 'batch' | 'lookups';
  cancelTimer?: Cancel;
}

const hasExtensions = ({ peer }: Link): boolean => supports(peer.features, 'gossipQueriesEx');

/** Asks a few peers for the gossip that we lack, and subscribes to their news. */
export class Sync {
  readonly #candidates = new Set<Link>();
  readonly #runs = new Map<Link, Run>();
  /** Subscribed to, and with channels to tell of. The least recently compared comes first. */
  readonly #feeds = new Set<Link>();
  readonly #subscribed = new WeakSet<Link>();
  /** Never finished an answer, so BOLT 7 allows no further query. */
  readonly #silent = new WeakSet<Link>();

  constructor(
    private readonly services: Services,
    private readonly signed: SignedGraph,
    private readonly waiting: WaitingRoom,
  ) {}

  add(link: Link): void {
    if (supports(link.peer.features, 'gossipQueries')) this.#candidates.add(link);
    this.#fill();
  }

  remove(link: Link): void {
    this.#runs.get(link)?.cancelTimer?.();
    for (const links of [this.#candidates, this.#runs, this.#feeds]) links.delete(link);
    this.#fill();
  }

  /** Compares again with one peer, in case some news has passed us by. */
  repeat(): void {
    const link = [...this.#feeds].find((each) => !this.#silent.has(each) && !this.#runs.has(each));
    if (!link) return;
    this.#feeds.delete(link);
    this.#start(link);
  }

  listed(link: Link, reply: ReplyChannelRange): void {
    const run = this.#runs.get(link);
    if (run?.waitsFor !== 'list') return;
    const { catalogue, now } = this.signed;
    for (const [position, id] of reply.shortChannelIds.entries()) {
      const listing = { id, timestamps: reply.timestamps?.[position], checksums: reply.checksums?.[position] };
      if (++run.listed <= MAX_CHANNELS && lacking(catalogue, listing, now)) run.wanted.push(listing);
    }
    // Older nodes set `sync_complete` in every reply, and one that splits the last block reaches the end early.
    if (reply.firstBlock + reply.blocks < run.endBlock || (!reply.syncComplete && reply.shortChannelIds.length > 0))
      return;
    if (run.listed > 0) this.#feeds.add(link);
    // LDK lists its channels but answers no query for them: it sends them only in answer to its first filter.
    this.#subscribe(link, !hasExtensions(link) && run.wanted.length > run.listed * FAR_BEHIND);
    this.#askNext(run);
  }

  batchEnded(link: Link): void {
    const run = this.#runs.get(link);
    if (run?.waitsFor === 'batch') this.#askNext(run);
  }

  #fill(): void {
    for (const link of this.#candidates) {
      if (this.#runs.size >= SYNCS_AT_ONCE || this.#feeds.size >= MAX_FEEDS) return;
      this.#candidates.delete(link);
      this.#start(link);
    }
  }

  #start(link: Link): void {
    const { chain, network } = this.services;
    const run: Run = { link, endBlock: chain.height + BLOCKS_AHEAD, wanted: [], listed: 0, waitsFor: 'list' };
    this.#runs.set(link, run);
    this.#wait(run, 'list');
    link.peer.send({
      type: 'queryChannelRange',
      chainHash: network.genesisHash,
      firstBlock: 0,
      blocks: run.endBlock,
      options: WANT_TIMESTAMPS | WANT_CHECKSUMS,
    });
  }

  #subscribe(link: Link, wantsAll: boolean): void {
    if (this.#subscribed.has(link)) return;
    this.#subscribed.add(link);
    const { catalogue, now } = this.signed;
    // Without timestamps in its list, a peer's filter is the only way to the updates that we missed while away.
    const caughtUpTo = hasExtensions(link) ? now : Math.min(now, catalogue.newest);
    const firstTimestamp = Math.max(0, now - STALE_AFTER_SECONDS, wantsAll ? 0 : caughtUpTo - SPREADING_SECONDS);
    link.peer.send({
      type: 'gossipTimestampFilter',
      chainHash: this.services.network.genesisHash,
      firstTimestamp,
      timestampRange: 0xffffffff - firstTimestamp,
    });
  }

  #askNext(run: Run): void {
    const { link, wanted } = run;
    if (wanted.length > 0 && this.waiting.waitingFrom(link.peer.nodeId) > CHANNELS_PER_QUERY) {
      this.#wait(run, 'lookups');
      return;
    }
    const { catalogue, now } = this.signed;
    const batch: { id: Listing['id']; flags: bigint }[] = [];
    while (batch.length < CHANNELS_PER_QUERY) {
      const listing = wanted.pop();
      if (!listing) break;
      // Another peer may have supplied it meanwhile.
      const flags = lacking(catalogue, listing, now);
      if (flags) batch.push({ id: listing.id, flags });
    }
    if (batch.length === 0) {
      this.#finish(run);
      return;
    }
    batch.sort((a, b) => Number(a.id - b.id));
    this.#wait(run, 'batch');
    link.peer.send({
      type: 'queryShortChannelIds',
      chainHash: this.services.network.genesisHash,
      shortChannelIds: batch.map(({ id }) => id),
      flags: hasExtensions(link) ? batch.map(({ flags }) => flags) : undefined,
    });
  }

  #wait(run: Run, what: Run['waitsFor']): void {
    const { clock } = this.services.environment;
    run.cancelTimer?.();
    run.waitsFor = what;
    run.cancelTimer =
      what === 'lookups'
        ? clock.after(LOOKUP_POLL_MS, () => this.#askNext(run))
        : clock.after(PATIENCE_MS, () => this.#giveUp(run));
  }

  #giveUp(run: Run): void {
    this.#silent.add(run.link);
    this.#subscribe(run.link, false);
    this.#finish(run);
  }

  #finish(run: Run): void {
    run.cancelTimer?.();
    this.#runs.delete(run.link);
    this.#fill();
  }
}
