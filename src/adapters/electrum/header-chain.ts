import {
  type BlockHeader,
  blockHashOf,
  blockHeader,
  HEADER_SIZE,
  hasProofOfWork,
  targetOf,
  workOf,
} from '../../bitcoin/header.ts';
import type { Network } from '../../bitcoin/networks.ts';
import type { Block } from '../../node/ports/chain.ts';
import { present } from '../../values/errors.ts';
import type { BlockHash } from '../../values/ids.ts';
import { decode, encode } from '../../wire/codec.ts';
import { invalid } from './replies.ts';

/** A block of the best chain, with what proves a transaction to be in it. */
export interface CheckedBlock {
  readonly block: Block;
  readonly merkleRoot: string;
}

/**
 * The one place that says which targets a block may state. For now that is any up to the network's limit, which is
 * the whole rule on regtest only: a public network also needs its retargeting rule here, and a checkpoint.
 */
const isTargetAllowed = (network: Network, header: BlockHeader): boolean =>
  targetOf(header.bits) <= targetOf(network.powLimitBits);

/** Checked headers that would replace a chain's own from height `start` on. */
export class Branch {
  readonly headers: BlockHeader[] = [];
  work = 0n;

  constructor(
    private readonly network: Network,
    readonly start: number,
    /** Absent while there is not even a genesis block. */
    public lastHash: BlockHash | undefined,
  ) {}

  /** The height of the header that comes next. */
  get end(): number {
    return this.start + this.headers.length;
  }

  /** Throws `chainInvalid` unless the header follows the last one and has its proof of work. */
  add(header: BlockHeader): void {
    const hash = blockHashOf(header);
    const follows = this.end === 0 ? hash === this.network.genesisHash : header.previous === this.lastHash;
    if (!follows) throw invalid(`a header at height ${this.end} that does not follow the one before`);
    if (!isTargetAllowed(this.network, header)) throw invalid(`a header at height ${this.end} with too easy a target`);
    if (!hasProofOfWork(header, hash)) throw invalid(`a header at height ${this.end} without its proof of work`);
    this.headers.push(header);
    this.work += workOf(header.bits);
    this.lastHash = hash;
  }
}

/** The chain with the most work that we have seen, from the genesis block on. */
export class HeaderChain {
  #bytes = new Uint8Array(0);
  #tip?: Block;
  #greatestHeight = -1;

  constructor(private readonly network: Network) {}

  get tip(): Block | undefined {
    return this.#tip;
  }

  /** The number of headers, which is one more than the tip's height. */
  get length(): number {
    return (this.#tip?.height ?? -1) + 1;
  }

  /** Above the tip only after a reorganisation to fewer blocks with more work. */
  get greatestHeight(): number {
    return this.#greatestHeight;
  }

  /** `height` must be in the chain. */
  headerAt(height: number): BlockHeader {
    return decode(blockHeader, this.#bytes.subarray(height * HEADER_SIZE, (height + 1) * HEADER_SIZE));
  }

  hashAt(height: number): BlockHash | undefined {
    if (height < 0 || height >= this.length) return undefined;
    return height === this.#tip?.height ? this.#tip.hash : this.headerAt(height + 1).previous;
  }

  /** `height` must be in the chain. */
  blockAt(height: number): CheckedBlock {
    const hash = present(this.hashAt(height), `the header at height ${height}`);
    const { time, merkleRoot } = this.headerAt(height);
    return { block: { hash, height, time }, merkleRoot };
  }

  contains({ hash, height }: Pick<Block, 'hash' | 'height'>): boolean {
    return this.hashAt(height) === hash;
  }

  /** Searches down from the tip, so it is quick for recent blocks only. */
  heightOf(hash: BlockHash): number | undefined {
    for (let height = this.length - 1; height >= 0; height--) if (this.hashAt(height) === hash) return height;
    return undefined;
  }

  /** An empty branch whose first header will be at `start`, which is at most `length`. */
  branchAt(start: number): Branch {
    return new Branch(this.network, start, this.hashAt(start - 1));
  }

  /**
   * Switches to the branch unless that would lose work, and says whether it did. A tie goes to the branch, because
   * a server can prove transactions only in the blocks that it follows.
   */
  adopt(branch: Branch): boolean {
    const last = branch.headers.at(-1);
    let surplus = branch.work;
    for (let height = branch.start; height < this.length && surplus >= 0n; height++) {
      surplus -= workOf(this.headerAt(height).bits);
    }
    if (!last || surplus < 0n) return false;
    this.#reserve(branch.end * HEADER_SIZE);
    for (const [i, header] of branch.headers.entries()) {
      this.#bytes.set(encode(blockHeader, header), (branch.start + i) * HEADER_SIZE);
    }
    this.#tip = { hash: blockHashOf(last), height: branch.end - 1, time: last.time };
    this.#greatestHeight = Math.max(this.#greatestHeight, this.#tip.height);
    return true;
  }

  #reserve(size: number): void {
    if (size <= this.#bytes.length) return;
    const larger = new Uint8Array(Math.ceil(size * 1.25));
    larger.set(this.#bytes);
    this.#bytes = larger;
  }
}
