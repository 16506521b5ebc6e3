import { DISABLED } from '../../lightning/gossip/rules.ts';
import type { ShortChannelId } from '../../values/ids.ts';
import type { ChannelUpdate } from '../../wire/messages/channel.ts';
import type { Services } from '../services.ts';
import type { SignedGraph } from './signed-graph.ts';

/** Once an hour, that gets round mainnet in about a week. As many again may be checked out of turn. */
const CHECKS_PER_ROUND = 300;

/** BOLT 7: a spend may be a splice, over which payments go on until its successor is announced. */
export const FORGET_AFTER_BLOCKS = 72;

/** Finds others' channels that have closed. Pruning alone would keep one for as long as either end sends updates. */
export class SpentChannels {
  readonly #disabled = new Set<ShortChannelId>();
  #isChecking = false;
  #stopped = false;

  constructor(
    private readonly services: Services,
    private readonly graph: SignedGraph,
  ) {}

  /** Nodes disable a channel as they close it, so such a channel does not wait for its turn. */
  updated({ shortChannelId, channelFlags }: ChannelUpdate): void {
    if (channelFlags & DISABLED && this.#disabled.size < CHECKS_PER_ROUND) this.#disabled.add(shortChannelId);
  }

  /** Looks up a share of the channels, one at a time. The hour chooses the share, so a restart does not start over. */
  async check(): Promise<void> {
    const { chain, keys } = this.services;
    if (this.#isChecking || !chain.source.unspentOutput) return;
    this.#isChecking = true;
    for (const id of this.#due()) {
      const [answer] = await Promise.allSettled([chain.source.unspentOutput(id)]);
      if (this.#stopped || answer.status === 'rejected') break;
      this.#disabled.delete(id);
      const channel = this.graph.catalogue.channels.get(id);
      if (!channel || channel.ends.some((end) => end.id === keys.nodeId)) continue;
      const spentAt = answer.value ? undefined : (channel.spentAt ?? chain.height);
      if (spentAt !== undefined && chain.height - spentAt >= FORGET_AFTER_BLOCKS) this.graph.removeChannel(id);
      else if (spentAt !== channel.spentAt) await this.graph.setSpent(channel, spentAt);
    }
    this.#isChecking = false;
  }

  stop(): void {
    this.#stopped = true;
  }

  /** Those found spent are asked about in every round: a reorganisation, or a better server, may bring one back. */
  #due(): Set<ShortChannelId> {
    const { catalogue, now } = this.graph;
    const all = catalogue.ascending();
    const shares = Math.max(1, Math.ceil(all.length / CHECKS_PER_ROUND));
    const start = (Math.floor(now / 3600) % shares) * CHECKS_PER_ROUND;
    const spent = all.filter((id) => catalogue.channels.get(id)?.spentAt !== undefined);
    return new Set([...spent, ...this.#disabled, ...all.slice(start, start + CHECKS_PER_ROUND)]);
  }
}
