import type { ShortChannelId } from '../../values/ids.ts';
import type { Services } from '../services.ts';
import type { SignedGraph } from './signed-graph.ts';

/** Once an hour, that gets round mainnet in about a week. */
const CHECKS_PER_ROUND = 300;

/** BOLT 7: a spend may be a splice, over which payments go on until its successor is announced. */
export const FORGET_AFTER_BLOCKS = 72;

/** Finds others' channels that have closed. Pruning alone would keep one for as long as either end sends updates. */
export class SpentChannels {
  /** With the height at which each was first found spent. */
  readonly #suspects = new Map<ShortChannelId, number>();
  #isChecking = false;
  #stopped = false;

  constructor(
    private readonly services: Services,
    private readonly graph: SignedGraph,
  ) {}

  /** Looks up a share of the channels, one at a time. The hour chooses the share, so a restart does not start over. */
  async check(): Promise<void> {
    const { chain, keys } = this.services;
    if (this.#isChecking || !chain.source.unspentOutput) return;
    this.#isChecking = true;
    for (const id of this.#due()) {
      const [answer] = await Promise.allSettled([chain.source.unspentOutput(id)]);
      if (this.#stopped || answer.status === 'rejected') break;
      const channel = this.graph.catalogue.channels.get(id);
      const isSuspect = !answer.value && channel?.ends.every((end) => end.id !== keys.nodeId);
      const since = this.#suspects.get(id) ?? chain.height;
      this.#suspects.delete(id);
      if (isSuspect && chain.height - since >= FORGET_AFTER_BLOCKS) this.graph.removeChannel(id);
      else if (isSuspect) this.#suspects.set(id, since);
    }
    this.#isChecking = false;
  }

  stop(): void {
    this.#stopped = true;
  }

  #due(): Set<ShortChannelId> {
    const all = this.graph.catalogue.ascending();
    const shares = Math.max(1, Math.ceil(all.length / CHECKS_PER_ROUND));
    const start = (Math.floor(this.graph.now / 3600) % shares) * CHECKS_PER_ROUND;
    const ripe = [...this.#suspects].filter(([, since]) => this.services.chain.height - since >= FORGET_AFTER_BLOCKS);
    return new Set([...ripe.map(([id]) => id), ...all.slice(start, start + CHECKS_PER_ROUND)]);
  }
}
