import { type BlockHeader, blockHashOf } from '../../bitcoin/header.ts';
import { merkleRoot } from '../../bitcoin/merkle.ts';
import { formatOutpoint, type Transaction, txidOf } from '../../bitcoin/transaction.ts';
import type {
  Block,
  ChainListener,
  ChainSource,
  IndexedTransaction,
  WatchedOutput,
  WatchedTransaction,
} from '../../node/ports/chain.ts';
import type { Cancel, Log } from '../../node/ports/environment.ts';
import type { FeeratePerKw } from '../../values/amounts.ts';
import { toHex } from '../../values/bytes.ts';
import { LeydenError, messageOf } from '../../values/errors.ts';
import type { BlockHash, Txid } from '../../values/ids.ts';
import { type BlockFilter, filterFor } from './filter.ts';

interface Positioned {
  readonly header: BlockHeader;
  readonly height: number;
}

export interface WholeBlock extends Positioned {
  /** The coinbase first. */
  readonly transactions: readonly Transaction[];
}

export interface FilteredBlock extends Positioned {
  /** At least the transactions that `filter` wants. Asked again whenever the node wants more, also a few blocks later. */
  matching(filter: BlockFilter): readonly IndexedTransaction[] | Promise<readonly IndexedTransaction[]>;
}

export interface BlockFeedOptions extends Pick<ChainSource, 'broadcast' | 'estimateFeerate'> {
  readonly log?: Log;
}

type FedBlock = Block & Pick<FilteredBlock, 'matching'>;

/** How many blocks are kept, to be searched for what is registered after they came. */
const KEPT_BLOCKS = 6;

function fed(block: WholeBlock | FilteredBlock): FedBlock {
  const { header, height } = block;
  if (!Number.isSafeInteger(height) || height < 0) {
    throw new LeydenError('invalidArgument', `A block cannot have the height ${height}.`);
  }
  const position = { hash: blockHashOf(header), height, time: header.time };
  if ('matching' in block) return { ...position, matching: (filter) => block.matching(filter) };
  const { transactions } = block;
  if (transactions.length === 0 || merkleRoot(transactions.map(txidOf)) !== header.merkleRoot) {
    throw new LeydenError('chainInvalid', `These are not all the transactions of block ${position.hash}, in order.`);
  }
  return { ...position, matching: () => transactions.map((tx, index) => ({ tx, index })) };
}

async function search(block: FedBlock, filter: BlockFilter): Promise<IndexedTransaction[]> {
  const found = (await block.matching(filter)).filter(({ tx }) => filter.matches(tx));
  return [...new Map(found.map((each) => [each.index, each])).values()].sort((a, b) => a.index - b.index);
}

/**
 * A chain source for a program that has the blocks: from its own full node, or through compact filters. That program
 * is trusted to follow the best chain. It opens the node first, and then feeds every block in order, beginning no later
 * than the one after `status().height`, or with the first that has replaced a block while the node was stopped.
 *
 * Calls are carried out in order. One that rejects has not counted, and has to be repeated.
 */
export class BlockFeed implements ChainSource {
  readonly #transactions = new Map<string, WatchedTransaction>();
  readonly #outputs = new Map<string, WatchedOutput>();
  /** Oldest first. */
  #kept: FedBlock[] = [];
  /** What the next block has to follow. */
  #last: { readonly hash: BlockHash; readonly height: number } | undefined;
  #delivering: FedBlock | undefined;
  #listener: ChainListener | undefined;
  #isAtTip = false;
  #hasNewRegistrations = false;
  #queue: Promise<void> = Promise.resolve();

  constructor(private readonly options: BlockFeedOptions) {}

  /**
   * The best chain has grown by this block. Pass `isTip: false` while catching up, so that the node neither acts nor
   * talks to peers on an old view. Rejects with `invalidArgument` if the block does not follow the last one, with
   * `chainInvalid` if a whole block does not match its header, and with `notReady` if no node is listening.
   */
  blockConnected(connected: WholeBlock | FilteredBlock, { isTip = true } = {}): Promise<void> {
    return this.#inTurn(async (listener) => {
      const block = fed(connected);
      const last = this.#last;
      if (last && (connected.header.previous !== last.hash || block.height !== last.height + 1)) {
        throw new LeydenError(
          'invalidArgument',
          `Block ${block.hash} does not follow ${last.hash} at ${last.height}. Feed the blocks between, or disconnect that one.`,
        );
      }
      // After a restart, this is how we learn of a reorganisation that happened meanwhile.
      const isReplaced = listener
        .confirmationsToRecheck()
        .some(({ height, blockHash }) => height === block.height && blockHash !== block.hash);
      if (isReplaced) await this.#unconfirmFrom(listener, block.height);

      const kept = [...this.#kept, block].slice(-KEPT_BLOCKS);
      this.#isAtTip = false;
      await this.#deliver(listener, block);
      if (isTip) await this.#endRound(listener, kept);
      this.#kept = kept;
      this.#last = block;
      this.#isAtTip = isTip;
    });
  }

  /** The last block has left the best chain. The node acts on that once the new tip is connected. */
  blockDisconnected({ header, height }: Positioned): Promise<void> {
    return this.#inTurn(async (listener) => {
      const hash = blockHashOf(header);
      if (this.#last && (hash !== this.#last.hash || height !== this.#last.height)) {
        throw new LeydenError('invalidArgument', `Block ${hash} is not the last one. Disconnect from the tip down.`);
      }
      this.#isAtTip = false;
      await this.#unconfirmFrom(listener, height);
      this.#kept = this.#kept.slice(0, -1);
      this.#last = { hash: header.previous, height: height - 1 };
    });
  }

  /** Optional: a transaction in the mempool. It brings preimages sooner, and keeps the node from racing a peer's close. */
  transactionSeen(tx: Transaction): Promise<void> {
    return this.#inTurn(async (listener) => {
      if (!filterFor([], [...this.#outputs.values()]).matches(tx)) return;
      await listener.transactionSeen(tx);
      if (this.#isAtTip) await this.#endRound(listener, this.#kept);
    });
  }

  /** Throws `invalidArgument` while another listener follows. A new one may be fed from any block. */
  follow(listener: ChainListener): Cancel {
    if (this.#listener) {
      throw new LeydenError('invalidArgument', 'This chain source already has a listener. Cancel that one first.');
    }
    this.#listener = listener;
    this.#kept = [];
    this.#last = undefined;
    this.#isAtTip = false;
    return () => {
      if (this.#listener === listener) this.#listener = undefined;
    };
  }

  registerTx(watched: WatchedTransaction): void {
    const key = `${watched.txid}/${toHex(watched.script)}`;
    if (!this.#transactions.has(key)) this.#registered();
    this.#transactions.set(key, watched);
  }

  async registerOutput(watched: WatchedOutput): Promise<IndexedTransaction | undefined> {
    const key = `${formatOutpoint(watched.outpoint)}/${toHex(watched.script)}`;
    if (!this.#outputs.has(key)) this.#registered();
    this.#outputs.set(key, watched);
    if (watched.blockHash === undefined) return undefined;
    const block = [this.#delivering, ...this.#kept].find((each) => each?.hash === watched.blockHash);
    if (!block) throw new LeydenError('chainUnavailable', `Block ${watched.blockHash} is not among the latest.`);
    return (await search(block, filterFor([], [watched])))[0];
  }

  unregister(txid: Txid): void {
    for (const [key, watched] of this.#transactions) if (watched.txid === txid) this.#transactions.delete(key);
    for (const [key, { outpoint }] of this.#outputs) if (outpoint.txid === txid) this.#outputs.delete(key);
  }

  broadcast(transactions: readonly Transaction[]): Promise<void> {
    return this.options.broadcast(transactions);
  }

  estimateFeerate(blocks: number): Promise<FeeratePerKw | undefined> {
    return this.options.estimateFeerate(blocks);
  }

  #inTurn(job: (listener: ChainListener) => Promise<void>): Promise<void> {
    const done = this.#queue.then(() => {
      if (!this.#listener) throw new LeydenError('notReady', 'No node follows this feed. Open the node first.');
      return job(this.#listener);
    });
    this.#queue = done.catch(() => {});
    return done;
  }

  #registered(): void {
    if (this.#hasNewRegistrations) return;
    this.#hasNewRegistrations = true;
    if (!this.#isAtTip) return;
    this.#inTurn(async (listener) => {
      if (this.#isAtTip && this.#hasNewRegistrations) await this.#endRound(listener, this.#kept);
    }).catch((error: unknown) => {
      this.options.log?.('warn', `The latest blocks will be searched again with the next. ${messageOf(error)}`);
    });
  }

  async #unconfirmFrom(listener: ChainListener, height: number): Promise<void> {
    const gone = listener.confirmationsToRecheck().filter((each) => each.height >= height);
    for (const { txid } of gone.sort((a, b) => b.height - a.height)) await listener.transactionUnconfirmed(txid);
  }

  async #deliver(listener: ChainListener, block: FedBlock): Promise<void> {
    const transactions = await search(block, filterFor([...this.#transactions.values()], [...this.#outputs.values()]));
    if (transactions.length === 0) return;
    const { hash, height, time } = block;
    this.#delivering = block;
    await listener.transactionsConfirmed({ hash, height, time }, transactions);
  }

  /** Tells the tip, and goes over `blocks` again for as long as that leaves new registrations. */
  async #endRound(listener: ChainListener, blocks: readonly FedBlock[]): Promise<void> {
    const tip = blocks.at(-1);
    if (!tip) return;
    const { hash, height, time } = tip;
    await listener.tipChanged({ hash, height, time });
    if (!this.#hasNewRegistrations) return;
    this.#hasNewRegistrations = false;
    try {
      for (const block of blocks) await this.#deliver(listener, block);
    } catch (error) {
      this.#hasNewRegistrations = true;
      throw error;
    }
    await this.#endRound(listener, blocks);
  }
}
