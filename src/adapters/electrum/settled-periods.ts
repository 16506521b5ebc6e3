import { PERIOD_LENGTH, periodStart } from '../../bitcoin/difficulty.ts';
import { type BlockHeader, blockHashOf } from '../../bitcoin/header.ts';
import { present } from '../../values/errors.ts';
import type { BlockHash } from '../../values/ids.ts';
import type { HeaderChain } from './header-chain.ts';
import type { HeaderStore } from './header-store.ts';
import { invalid, readHeaders } from './replies.ts';
import type { Rpc } from './rpc.ts';

/** A hash covers the header before it, so the last one vouches for them all. */
function leadTo(headers: readonly BlockHeader[], lastHash: BlockHash): boolean {
  let expected = lastHash;
  for (const header of [...headers].reverse()) {
    if (blockHashOf(header) !== expected) return false;
    expected = header.previous;
  }
  return headers.length === PERIOD_LENGTH;
}

/** A server may return fewer than it is asked for. */
async function download(rpc: Rpc, start: number): Promise<BlockHeader[]> {
  const headers: BlockHeader[] = [];
  while (headers.length < PERIOD_LENGTH) {
    const count = PERIOD_LENGTH - headers.length;
    headers.push(...readHeaders(await rpc.call('blockchain.block.headers', start + headers.length, count), count));
  }
  return headers;
}

/** Brings headers from before the checkpoint into the chain when they are needed, a difficulty period at a time. */
export class SettledPeriods {
  /** By connection, so that a slow server holds up only its own callers. */
  readonly #underWay = new WeakMap<Rpc, Map<number, Promise<void>>>();

  constructor(
    private readonly chain: HeaderChain,
    private readonly store: HeaderStore,
  ) {}

  /** Fills the empty chain from the store: the checkpoint's period, then the headers that build on it. */
  async load(): Promise<void> {
    const { checkpoint } = this.chain;
    if (!checkpoint || (await this.#restore(periodStart(checkpoint.height), checkpoint.hash))) await this.store.load();
  }

  /** Resolves once the chain holds these heights, as far as they are settled. */
  async recall(rpc: Rpc, heights: readonly number[]): Promise<void> {
    const { chain } = this;
    const underWay = this.#underWay.get(rpc) ?? new Map<number, Promise<void>>();
    this.#underWay.set(rpc, underWay);
    // One at a time: together they would be a reply larger than servers allow.
    for (const height of heights) {
      if (height < 0 || height >= chain.base || chain.holds(height)) continue;
      const start = periodStart(height);
      const fetching = underWay.get(start) ?? this.#fetch(rpc, start).finally(() => underWay.delete(start));
      underWay.set(start, fetching);
      await fetching;
    }
  }

  async #fetch(rpc: Rpc, start: number): Promise<void> {
    const lastHash = await this.#lastHashOf(start);
    if (await this.#restore(start, lastHash)) return;
    const headers = await download(rpc, start);
    if (!leadTo(headers, lastHash)) throw invalid(`headers from height ${start} that do not lead to the checkpoint`);
    this.chain.addPeriod(start, headers);
    await this.store.savePeriod(start, headers);
  }

  async #restore(start: number, lastHash: BlockHash): Promise<boolean> {
    const headers = await this.store.loadPeriod(start);
    if (!headers || !leadTo(headers, lastHash)) return false;
    this.chain.addPeriod(start, headers);
    return true;
  }

  async #lastHashOf(start: number): Promise<BlockHash> {
    const checkpoint = present(this.chain.checkpoint, 'a checkpoint');
    if (start === periodStart(checkpoint.height)) return checkpoint.hash;
    return present((await checkpoint.earlier())[start / PERIOD_LENGTH], `the end of the period from ${start}`);
  }
}
