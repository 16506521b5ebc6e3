import { scriptHashOf } from '../src/adapters/electrum/script-hash.ts';
import { formatOutpoint, sameOutpoint, txidOf } from '../src/bitcoin/transaction.ts';
import type {
  Block,
  ChainListener,
  ChainSource,
  ChainStatus,
  ScriptSource,
  WatchedOutput,
  WatchedTransaction,
} from '../src/node/ports/chain.ts';
import type { KnownTransaction, MinedBlock } from '../src/sandbox/chain/ledger.ts';
import type { RegtestChain } from '../src/sandbox/chain/regtest-chain.ts';
import { LeydenError } from '../src/values/errors.ts';

export interface LocalChain extends ChainSource, ScriptSource {
  /**
   * Resolves when no round is pending. With no timers, a round that failed is repeated only at the next change or
   * the next call of this, which rejects with the listener's error if the round it waits for fails.
   */
  idle(): Promise<void>;
  /** While unreachable nothing is reported, and calls reject with `chainUnavailable`. */
  setReachable(reachable: boolean): void;
  stop(): void;
}

interface Registration {
  /** The transaction, or the one that holds the output. */
  readonly txid: string;
  readonly find: () => KnownTransaction | undefined;
  readonly reportsMempool: boolean;
  /** What the listener last heard through this registration. */
  heard?: { txid: string; place: string };
}

const placeOf = (known: KnownTransaction): string => known.confirmed?.block.hash ?? 'mempool';
const summary = ({ hash, height, time }: Block): Block => ({ hash, height, time });

/**
 * One node's view of a `RegtestChain`, on promises alone. Like a real server it finds transactions by script, so a
 * registration with the wrong script reports nothing.
 */
export function localChain(chain: RegtestChain): LocalChain {
  const registrations = new Map<string, Registration>();
  const scriptWatchers = new Set<() => void>();
  const statusListeners = new Set<(status: ChainStatus) => void>();
  let listener: ChainListener | undefined;
  let delivering: MinedBlock | undefined;
  let running: Promise<void> | undefined;
  let failure: { error: unknown } | undefined;
  let roundWanted = false;
  let reachable = true;
  let stopped = false;
  let lastStatus = JSON.stringify(status());

  function status(): ChainStatus {
    if (reachable && !stopped) return { connected: true, tip: summary(chain.tip) };
    return { connected: false, problem: 'The chain cannot be reached.' };
  }

  function requireReachable(): void {
    if (!status().connected) throw new LeydenError('chainUnavailable', 'The chain cannot be reached.');
  }

  async function round(follower: ChainListener): Promise<void> {
    const tip = chain.tip;
    const news = [...registrations.values()].map((registration) => ({ registration, known: registration.find() }));
    // A reorganisation in mid-round has already asked for the next one.
    const overtaken = () => listener !== follower || !reachable || !chain.block(tip.hash);

    for (const { txid, blockHash } of follower.confirmationsToRecheck()) {
      if (overtaken()) return;
      if (chain.transaction(txid)?.confirmed?.block.hash === blockHash) continue;
      for (const each of registrations.values()) if (each.heard?.txid === txid) each.heard = undefined;
      await follower.transactionUnconfirmed(txid);
    }

    for (const { registration, known } of news) if (!known) registration.heard = undefined;
    const unheard = news.filter(
      ({ registration: { heard }, known }) => known && (heard?.txid !== known.txid || heard.place !== placeOf(known)),
    );
    const distinct = (items) => [...new Set<KnownTransaction>(items.map(({ known }) => known))];
    const markHeard = (items) => {
      for (const { registration, known } of items) registration.heard = { txid: known.txid, place: placeOf(known) };
    };

    const blocks = new Set(unheard.flatMap(({ known }) => known.confirmed?.block ?? []));
    for (const block of [...blocks].sort((a, b) => a.height - b.height)) {
      if (overtaken()) return;
      const inBlock = unheard.filter(({ known }) => known.confirmed?.block === block);
      const transactions = distinct(inBlock).map(({ tx, confirmed }) => ({ tx, index: confirmed.index }));
      delivering = block;
      await follower.transactionsConfirmed(
        summary(block),
        transactions.sort((a, b) => a.index - b.index),
      );
      if (listener === follower) markHeard(inBlock);
    }

    const inMempool = unheard.filter(({ registration, known }) => registration.reportsMempool && !known.confirmed);
    for (const { tx } of distinct(inMempool)) {
      if (overtaken()) return;
      await follower.transactionSeen(tx);
    }
    if (overtaken()) return;
    markHeard(inMempool);
    await follower.tipChanged(summary(tip));
  }

  async function runRounds(): Promise<void> {
    // Never from inside the call that asked for it.
    await undefined;
    while (roundWanted) {
      roundWanted = false;
      failure = undefined;
      try {
        if (listener && reachable) await round(listener);
      } catch (error) {
        failure = { error };
        break;
      }
    }
    running = undefined;
  }

  function wantRound(): void {
    roundWanted = true;
    running ??= runRounds();
  }

  /** Apart from the rounds, so that a listener that is stuck does not hold up the wallet. */
  function tellWatchers(): void {
    const now = status();
    if (JSON.stringify(now) !== lastStatus) for (const each of [...statusListeners]) each(now);
    lastStatus = JSON.stringify(now);
    if (now.connected) for (const watcher of [...scriptWatchers]) watcher();
  }

  let telling: Promise<void> | undefined;
  function wantTelling(): void {
    telling ??= Promise.resolve().then(() => {
      telling = undefined;
      tellWatchers();
    });
  }

  function changed(): void {
    wantTelling();
    wantRound();
  }

  function register(key: string, registration: Registration): void {
    registrations.set(key, registration);
    wantRound();
  }

  const spends = ({ outpoint }: WatchedOutput, tx) => tx.inputs.some((input) => sameOutpoint(input.outpoint, outpoint));
  const stopHearing = chain.onChange(changed);

  return {
    follow(follower) {
      listener = stopped ? undefined : follower;
      for (const each of registrations.values()) each.heard = undefined;
      wantRound();
      return () => {
        if (listener === follower) listener = undefined;
      };
    },

    registerTx({ txid, script }: WatchedTransaction) {
      const scriptHash = scriptHashOf(script);
      const find = () => chain.history(scriptHash).find((known) => known.txid === txid);
      register(`${txid}/${scriptHash}`, { txid, find, reportsMempool: false });
    },

    async registerOutput(watched) {
      const { outpoint, script, blockHash } = watched;
      const scriptHash = scriptHashOf(script);
      const find = () => chain.history(scriptHash).find(({ tx }) => spends(watched, tx));
      register(`${formatOutpoint(outpoint)}/${scriptHash}`, { txid: outpoint.txid, find, reportsMempool: true });
      if (blockHash === undefined) return undefined;
      requireReachable();
      const block = delivering?.hash === blockHash ? delivering : chain.block(blockHash);
      if (!block) throw new LeydenError('chainUnavailable', `Block ${blockHash} is not in the best chain.`);
      const index = block.transactions.findIndex((tx) => spends(watched, tx));
      return index < 0 ? undefined : { tx: block.transactions[index], index };
    },

    unregister(txid) {
      for (const [key, each] of registrations) if (each.txid === txid) registrations.delete(key);
    },

    async broadcast(transactions) {
      requireReachable();
      chain.submitPackage(transactions);
    },

    async estimateFeerate() {
      requireReachable();
      return chain.feerate;
    },

    async unspentOutput(id) {
      requireReachable();
      const tx = chain.block(Number(id >> 40n))?.transactions[Number((id >> 16n) & 0xffffffn)];
      const index = Number(id & 0xffffn);
      return tx && !chain.spender({ txid: txidOf(tx), index }) ? tx.outputs[index] : undefined;
    },

    watchScript(script, onHistory) {
      const scriptHash = scriptHashOf(script);
      let told: string | undefined;
      const watcher = () => {
        const history = chain.history(scriptHash);
        const digest = history.map((known) => `${known.txid}@${placeOf(known)}`).join();
        if (digest === told || !scriptWatchers.has(watcher)) return;
        told = digest;
        onHistory(history.map(({ tx, confirmed }) => (confirmed ? { tx, block: summary(confirmed.block) } : { tx })));
      };
      scriptWatchers.add(watcher);
      wantTelling();
      return () => void scriptWatchers.delete(watcher);
    },

    status,

    onStatus(each) {
      statusListeners.add(each);
      return () => void statusListeners.delete(each);
    },

    async idle() {
      if (failure && !running) wantRound();
      while (running || telling) await (telling ?? running);
      if (failure) throw failure.error;
    },

    setReachable(value) {
      reachable = value;
      changed();
    },

    stop() {
      stopped = true;
      listener = undefined;
      stopHearing();
      registrations.clear();
      scriptWatchers.clear();
      statusListeners.clear();
    },
  };
}
