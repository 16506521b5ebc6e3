import { CHECKPOINTS } from '../../bitcoin/checkpoints.ts';
import type { Transaction, TxOutput } from '../../bitcoin/transaction.ts';
import type {
  ChainListener,
  ChainSource,
  ChainStatus,
  IndexedTransaction,
  ScriptActivity,
  ScriptSource,
  WatchedOutput,
  WatchedTransaction,
} from '../../node/ports/chain.ts';
import type { Cancel, Log } from '../../node/ports/environment.ts';
import type { Store } from '../../node/ports/store.ts';
import type { FeeratePerKw } from '../../values/amounts.ts';
import { hasCode, LeydenError, messageOf } from '../../values/errors.ts';
import type { ShortChannelId, Txid } from '../../values/ids.ts';
import { broadcast } from './broadcast.ts';
import { ChainView } from './chain-view.ts';
import { Connection, type ConnectionOptions } from './connection.ts';
import { HeaderChain } from './header-chain.ts';
import { HeaderStore } from './header-store.ts';
import { Registrations, spenderIn } from './registrations.ts';
import { Repeater } from './repeater.ts';
import { readFeerate } from './replies.ts';
import { runRound } from './round.ts';
import { unavailable } from './rpc.ts';
import { ScriptWatchers } from './script-watchers.ts';
import { SettledPeriods } from './settled-periods.ts';
import { Supervisor } from './supervisor.ts';
import { TipAge } from './tip-age.ts';
import { unspentOutput } from './unspent-output.ts';

export interface ElectrumChainOptions extends ConnectionOptions {
  /** Keeps the checked headers, under `chain/`. Without one, every start fetches them all. */
  readonly store?: Store;
}

/** To a caller, an answer that fails our checks is no answer. */
function asUnanswered(error: unknown): never {
  throw hasCode(error, 'chainInvalid') ? new LeydenError('chainUnavailable', error.message, { cause: error }) : error;
}

/**
 * The chain as Electrum servers tell it, with every header and confirmation checked from the network's checkpoint on.
 * It connects in the background and keeps trying until `stop`; `status` says what stands in the way.
 */
export class ElectrumChain implements ChainSource, ScriptSource {
  readonly #log: Log;
  readonly #chain: HeaderChain;
  readonly #headerStore: HeaderStore;
  readonly #connection: Connection;
  readonly #view: ChainView;
  readonly #registrations: Registrations;
  readonly #watchers: ScriptWatchers;
  /** Apart from the rounds, so that neither a slow listener nor a wallet's unreadable script holds up the other. */
  readonly #watcherUpdates: Repeater;
  readonly #rounds: Repeater;
  readonly #supervisor: Supervisor;
  readonly #tipAge: TipAge;
  readonly #statusListeners = new Set<(status: ChainStatus) => void>();
  #publishedStatus: string;
  #following?: { readonly listener: ChainListener };

  constructor(given: ElectrumChainOptions) {
    const options = { ...given, checkpoint: given.checkpoint ?? CHECKPOINTS[given.network.name] };
    const { network, checkpoint, store, environment } = options;
    const changed = () => this.#changed();
    const finished = () => this.#publishStatus();
    this.#log = environment.log;
    const chain = new HeaderChain(network, environment.clock, checkpoint);
    this.#chain = chain;
    this.#headerStore = new HeaderStore(this.#chain, store, environment.log);
    const periods = new SettledPeriods(chain, this.#headerStore);
    this.#tipAge = new TipAge(environment.clock, finished);
    this.#connection = new Connection(options, {
      changed: () => {
        this.#watcherUpdates.problem = this.#rounds.problem = undefined;
        this.#tipAge.watch(undefined);
        changed();
      },
      notification: (method, params) => this.#view.notification(method, params),
    });
    const session = () => this.#connection.session();
    this.#view = new ChainView({ chain, store: this.#headerStore, periods, session, changed });
    this.#supervisor = new Supervisor(options, { connection: this.#connection, chain, periods, view: this.#view });
    this.#registrations = new Registrations(this.#view, () => this.#rounds.wake());
    this.#watchers = new ScriptWatchers(this.#view);
    this.#watcherUpdates = new Repeater(() => this.#updateWatchers(), environment, finished);
    this.#rounds = new Repeater(() => this.#runRound(), environment, finished);
    this.#publishedStatus = JSON.stringify(this.status());
  }

  /** A new listener hears everything afresh. Throws `invalidArgument` while another one follows. */
  follow(listener: ChainListener): Cancel {
    if (this.#following) {
      throw new LeydenError('invalidArgument', 'This chain source already has a listener. Cancel that one first.');
    }
    const following = { listener };
    this.#following = following;
    this.#rounds.wake();
    return () => {
      if (this.#following === following) this.#following = undefined;
    };
  }

  registerTx(watched: WatchedTransaction): void {
    this.#registrations.addTransaction(watched);
  }

  /** The registration stands even if this rejects. It also rejects if the block has left the best chain. */
  async registerOutput(watched: WatchedOutput): Promise<IndexedTransaction | undefined> {
    const { outpoint, script, blockHash } = watched;
    this.#registrations.addOutput(watched);
    if (blockHash === undefined) return undefined;
    const hold = this.#view.hold(script);
    try {
      const snapshot = await this.#view.read([hold], 'complete');
      const height = this.#chain.heightOf(blockHash);
      if (height === undefined || height > snapshot.tip.height || !this.#chain.contains(snapshot.tip)) {
        throw unavailable(`Block ${blockHash} is not in the best chain, so the server cannot say what it spends.`);
      }
      const spender = spenderIn(snapshot.historyOf(hold), outpoint);
      return spender?.place?.block.hash === blockHash ? { tx: spender.tx, index: spender.place.index } : undefined;
    } catch (error) {
      return asUnanswered(error);
    } finally {
      hold.release();
    }
  }

  unregister(txid: Txid): void {
    this.#registrations.withdraw(txid);
  }

  async broadcast(transactions: readonly Transaction[]): Promise<void> {
    await broadcast(await this.#connection.session(), transactions);
    this.#supervisor.sent(transactions);
  }

  async estimateFeerate(blocks: number): Promise<FeeratePerKw | undefined> {
    const { rpc } = await this.#connection.session();
    return rpc.call('blockchain.estimatefee', blocks).then(readFeerate).catch(asUnanswered);
  }

  async unspentOutput(id: ShortChannelId): Promise<TxOutput | undefined> {
    const { rpc } = await this.#connection.session();
    await this.#view.recall([Number(id >> 40n)]).catch(asUnanswered);
    return unspentOutput(rpc, this.#chain, id).catch(asUnanswered);
  }

  watchScript(script: Uint8Array, onHistory: (history: readonly ScriptActivity[]) => void): Cancel {
    this.#watcherUpdates.wake();
    return this.#watchers.add(script, onHistory);
  }

  status(): ChainStatus {
    const { connected, server } = this.#connection;
    const problem = this.#connection.problem ?? this.#rounds.problem ?? this.#watcherUpdates.problem;
    return { connected, server, tip: this.#chain.tip, problem, warning: this.#tipAge.warning };
  }

  onStatus(listener: (status: ChainStatus) => void): Cancel {
    this.#statusListeners.add(listener);
    return () => this.#statusListeners.delete(listener);
  }

  /** Disconnects for good. No listener is called again, and open calls reject with `chainUnavailable`. */
  stop(): void {
    this.#following = undefined;
    this.#statusListeners.clear();
    this.#watchers.clear();
    this.#rounds.stop();
    this.#watcherUpdates.stop();
    this.#headerStore.close();
    this.#connection.stop();
  }

  #changed(): void {
    this.#watcherUpdates.wake();
    this.#rounds.wake();
    this.#publishStatus();
  }

  /** Runs even with no watcher, which keeps the tip up to date. */
  async #updateWatchers(): Promise<void> {
    if (!this.#connection.connected) return;
    await this.#watchers.update();
    // On regtest, blocks come only when somebody asks for them.
    if (this.#connection.connected && this.#chain.network.difficulty !== 'free') this.#tipAge.watch(this.#chain.tip);
  }

  async #runRound(): Promise<void> {
    const following = this.#following;
    if (!following || !this.#connection.connected) return;
    this.#registrations.reportTo(following);
    await runRound({
      listener: following.listener,
      isCancelled: () => this.#following !== following,
      registrations: this.#registrations,
      view: this.#view,
      chain: this.#chain,
    });
  }

  #publishStatus(): void {
    const status = this.status();
    this.#supervisor.review(status.problem);
    const text = JSON.stringify(status);
    if (text === this.#publishedStatus) return;
    this.#publishedStatus = text;
    for (const listener of this.#statusListeners) {
      try {
        listener(status);
      } catch (error) {
        this.#log('error', `A listener to the chain's status failed. ${messageOf(error)}`);
      }
    }
  }
}
