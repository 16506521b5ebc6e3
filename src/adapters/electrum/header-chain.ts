import type { Checkpoint } from '../../bitcoin/checkpoints.ts';
import { faultOf, PERIOD_LENGTH, periodStart, type Stamp } from '../../bitcoin/difficulty.ts';
import {
  type BlockHeader,
  blockHashOf,
  blockHeader,
  HEADER_SIZE,
  hasProofOfWork,
  workOf,
} from '../../bitcoin/header.ts';
import type { Network } from '../../bitcoin/networks.ts';
import type { Block } from '../../node/ports/chain.ts';
import type { Clock } from '../../node/ports/environment.ts';
import { present } from '../../values/errors.ts';
import type { BlockHash } from '../../values/ids.ts';
import { decode, encode, repeated } from '../../wire/codec.ts';
import { invalid } from './replies.ts';
import { unavailable } from './rpc.ts';

/** Full nodes allow two hours. The third is for this device's clock, which nobody keeps as well as theirs. */
const MAX_FUTURE_SECONDS = 3 * 3600;

/** A block of the best chain, with what proves a transaction to be in it. */
export interface CheckedBlock {
  readonly block: Block;
  readonly merkleRoot: string;
}

/** Checked headers that would replace a chain's own from height `start` on. */
export class Branch {
  readonly headers: BlockHeader[] = [];
  work = 0n;
  /** Absent while there is not even a genesis block. */
  lastHash: BlockHash | undefined;
  /** The chain's own headers that the rules have read. They read the same few again and again. */
  readonly #ancestors = new Map<number, Stamp>();

  constructor(
    private readonly chain: HeaderChain,
    readonly start: number,
    /** The latest timestamp allowed, in seconds. */
    private readonly latestTime: number,
  ) {
    this.lastHash = chain.hashAt(start - 1);
  }

  /** The height of the header that comes next. */
  get end(): number {
    return this.start + this.headers.length;
  }

  /** Throws unless the header follows the last one, obeys the network's rules and has its proof of work. */
  add(header: BlockHeader): void {
    const { network } = this.chain;
    const hash = blockHashOf(header);
    const follows = this.end === 0 ? hash === network.genesisHash : header.previous === this.lastHash;
    if (!follows) throw invalid(`a header at height ${this.end} that does not follow the one before`);
    const fault = faultOf(network, this.end, header, (height) => this.#stampAt(height));
    if (fault) throw invalid(`a header at height ${this.end} with ${fault}`);
    if (!hasProofOfWork(header, hash)) throw invalid(`a header at height ${this.end} without its proof of work`);
    if (header.time > this.latestTime) {
      throw unavailable(
        `Block ${this.end} is dated in the future. Check this device's clock, or choose another server.`,
      );
    }
    this.headers.push(header);
    this.work += workOf(header.bits);
    this.lastHash = hash;
  }

  #stampAt(height: number): Stamp {
    if (height >= this.start) return present(this.headers[height - this.start], 'a header of the branch');
    const stamp = this.#ancestors.get(height) ?? this.chain.headerAt(height);
    this.#ancestors.set(height, stamp);
    return stamp;
  }
}

/**
 * The chain with the most work that we have seen. It holds every header after the checkpoint, or from the genesis
 * block if there is none; and of the settled part before that, the periods that were given to `addPeriod`.
 */
export class HeaderChain {
  /** The lowest height that is not settled by the checkpoint. */
  readonly base: number;
  #bytes = new Uint8Array(0);
  /** By the height at which each starts. */
  readonly #periods = new Map<number, Uint8Array>();
  #tip?: Block;
  #greatestHeight = -1;

  constructor(
    readonly network: Network,
    private readonly clock: Clock,
    readonly checkpoint?: Checkpoint,
  ) {
    this.base = (checkpoint?.height ?? -1) + 1;
  }

  get tip(): Block | undefined {
    return this.#tip;
  }

  /** The height of the header that comes next. */
  get length(): number {
    return this.#tip ? this.#tip.height + 1 : this.base;
  }

  /** Above the tip only after a reorganisation to fewer blocks with more work. */
  get greatestHeight(): number {
    return this.#greatestHeight;
  }

  /** Whether the header at this height is at hand. */
  holds(height: number): boolean {
    return height < this.base ? height >= 0 && this.#periods.has(periodStart(height)) : height < this.length;
  }

  /** The chain must hold `height`. */
  headerAt(height: number): BlockHeader {
    const start = height < this.base ? periodStart(height) : this.base;
    const bytes = start === this.base ? this.#bytes : present(this.#periods.get(start), `the period from ${start}`);
    const offset = (height - start) * HEADER_SIZE;
    return decode(blockHeader, bytes.subarray(offset, offset + HEADER_SIZE));
  }

  hashAt(height: number): BlockHash | undefined {
    if (!this.holds(height)) return undefined;
    if (height === this.#tip?.height) return this.#tip.hash;
    return this.holds(height + 1) ? this.headerAt(height + 1).previous : blockHashOf(this.headerAt(height));
  }

  /** The chain must hold `height`. */
  blockAt(height: number): CheckedBlock {
    const hash = present(this.hashAt(height), `the header at height ${height}`);
    const { time, merkleRoot } = this.headerAt(height);
    return { block: { hash, height, time }, merkleRoot };
  }

  /** Also false for a settled block whose period is not held. */
  contains({ hash, height }: Pick<Block, 'hash' | 'height'>): boolean {
    return this.hashAt(height) === hash;
  }

  /** Searches what is held, down from the tip, so it is quick for recent blocks only. */
  heightOf(hash: BlockHash): number | undefined {
    for (let height = this.length - 1; height >= 0; height--) if (this.hashAt(height) === hash) return height;
    return undefined;
  }

  /** Takes a whole settled period, which the caller has checked. */
  addPeriod(start: number, headers: readonly BlockHeader[]): void {
    this.#periods.set(start, encode(repeated(blockHeader), headers));
    if (start + PERIOD_LENGTH === this.base && !this.#tip) this.#moveTip(this.blockAt(this.base - 1).block);
  }

  /**
   * An empty branch whose first header will be at `start`, from `base` to `length`. The checkpoint's period must be
   * held. Stored headers are not judged by the clock again: setting it back must not lose them.
   */
  branchAt(start: number, source: 'server' | 'store' = 'server'): Branch {
    const isTimed = source === 'server' && this.network.difficulty !== 'free';
    return new Branch(this, start, isTimed ? this.clock.now() / 1000 + MAX_FUTURE_SECONDS : Number.POSITIVE_INFINITY);
  }

  /** Whether the branch has more work than the blocks that it would replace, the same, or less. */
  weigh(branch: Branch): 'more' | 'same' | 'less' {
    let surplus = branch.work;
    for (let height = branch.start; height < this.length && surplus >= 0n; height++) {
      surplus -= workOf(this.headerAt(height).bits);
    }
    if (surplus === 0n) return 'same';
    return surplus > 0n ? 'more' : 'less';
  }

  /**
   * Switches to the branch unless that would lose work, and says whether it did. A tie goes to the branch, because
   * a server can prove transactions only in the blocks that it follows.
   */
  adopt(branch: Branch): boolean {
    const last = branch.headers.at(-1);
    if (!last || this.weigh(branch) === 'less') return false;
    this.#reserve((branch.end - this.base) * HEADER_SIZE);
    this.#bytes.set(encode(repeated(blockHeader), branch.headers), (branch.start - this.base) * HEADER_SIZE);
    this.#moveTip({ hash: blockHashOf(last), height: branch.end - 1, time: last.time });
    return true;
  }

  #moveTip(tip: Block): void {
    this.#tip = tip;
    this.#greatestHeight = Math.max(this.#greatestHeight, tip.height);
  }

  #reserve(size: number): void {
    if (size <= this.#bytes.length) return;
    const larger = new Uint8Array(Math.ceil(size * 1.25));
    larger.set(this.#bytes);
    this.#bytes = larger;
  }
}
