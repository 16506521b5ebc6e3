/** One round of the listener, as `ChainListener` describes it. */
import { type Transaction, txidOf } from '../../bitcoin/transaction.ts';
import type { Block, ChainListener, IndexedTransaction } from '../../node/ports/chain.ts';
import type { Txid } from '../../values/ids.ts';
import type { ChainView, Snapshot } from './chain-view.ts';
import type { HeaderChain } from './header-chain.ts';
import { serverBehind } from './header-sync.ts';
import { fingerprintOf, type Sighting } from './proofs.ts';
import { findingOf, type Registration, type Registrations } from './registrations.ts';

export interface Round {
  readonly listener: ChainListener;
  readonly isCancelled: () => boolean;
  readonly registrations: Registrations;
  readonly view: ChainView;
  readonly chain: HeaderChain;
}

/** A transaction that the listener has not accepted in this place, and the registrations that it answers. */
interface News extends Sighting {
  readonly answers: Registration[];
}

/** One call to the listener. */
type Report = () => Promise<void>;

/**
 * Tells the listener all that is new, then the tip. It starts over with a fresh snapshot if the chain is reorganised,
 * or if a call leaves new registrations behind: their spends may come before the next block that we meant to report.
 * Rejects if the server or the listener fails; what the listener accepted until then is not repeated.
 */
export async function runRound(round: Round): Promise<void> {
  while (!round.isCancelled()) {
    if (round.chain.base > 0)
      await round.view.recall(round.listener.confirmationsToRecheck().map(({ height }) => height));
    const registered = round.registrations.all();
    const snapshot = await round.view.read(
      registered.map(({ hold }) => hold),
      'complete',
    );
    if (await deliver(round, snapshot, registered)) return;
  }
}

/** Says whether it got as far as the tip. */
async function deliver(round: Round, snapshot: Snapshot, registered: readonly Registration[]): Promise<boolean> {
  const { listener, isCancelled, registrations, chain } = round;
  const isOvertaken = () => isCancelled() || !chain.contains(snapshot.tip);
  if (isOvertaken()) return false;
  for (const report of reportsOf(round, snapshot, registered)) {
    const { additions } = registrations;
    await report();
    if (isOvertaken() || registrations.additions !== additions) return false;
  }
  await listener.tipChanged(snapshot.tip);
  return true;
}

/** Lazy, so that each report is worked out after the one before was accepted. */
function* reportsOf(round: Round, snapshot: Snapshot, registered: readonly Registration[]): Generator<Report> {
  const { listener, registrations } = round;
  for (const txid of departed(round, snapshot.tip)) {
    for (const each of registrations.all()) {
      if (each.reported && txidOf(each.reported.tx) === txid) each.reported = undefined;
    }
    yield () => listener.transactionUnconfirmed(txid);
  }
  const news = newsOf(snapshot, registered);
  for (const { block, items } of byBlock(news)) {
    const wanted = items.filter(isWanted);
    const transactions = wanted.map(({ tx, index }): IndexedTransaction => ({ tx, index }));
    if (wanted.length > 0) yield () => accepting(wanted, listener.transactionsConfirmed(block, transactions));
  }
  for (const item of parentsFirst(news.filter(({ place }) => !place))) {
    if (isWanted(item)) yield () => accepting([item], listener.transactionSeen(item.tx));
  }
}

const isWanted = ({ answers }: News): boolean => answers.some(({ withdrawn }) => !withdrawn);

async function accepting(news: readonly News[], call: Promise<void>): Promise<void> {
  await call;
  for (const { tx, place, answers } of news) for (const each of answers) each.reported = { tx, place };
}

/** The listener's confirmations that left the best chain, latest first. */
function departed({ listener, chain }: Round, tip: Block): Set<Txid> {
  const confirmations = listener.confirmationsToRecheck();
  // A block higher than we ever got is not gone: it is unknown, as after losing the headers to a lagging server.
  if (confirmations.some(({ height }) => height > chain.greatestHeight)) throw serverBehind(tip.height);
  // Nor is a settled block that we have not fetched; the next round does that.
  const known = confirmations.filter(({ height }) => height >= chain.base || chain.holds(height));
  const gone = known.filter(({ height, blockHash }) => !chain.contains({ height, hash: blockHash }));
  return new Set(gone.sort((a, b) => b.height - a.height).map(({ txid }) => txid));
}

function newsOf(snapshot: Snapshot, registered: readonly Registration[]): News[] {
  const news = new Map<string, News>();
  for (const registration of registered.filter(({ withdrawn }) => !withdrawn)) {
    const finding = findingOf(registration, snapshot);
    const key = finding && fingerprintOf(finding);
    if (key === (registration.reported && fingerprintOf(registration.reported))) continue;
    registration.reported = undefined;
    if (!finding || !key) continue;
    const item = news.get(key) ?? { ...finding, answers: [] };
    item.answers.push(registration);
    news.set(key, item);
  }
  return [...news.values()];
}

interface BlockNews {
  readonly block: Block;
  readonly items: (News & IndexedTransaction)[];
}

/** The proven news, in chain order. */
function byBlock(news: readonly News[]): Iterable<BlockNews> {
  const proven = news.flatMap((item) => (item.place ? [{ ...item, ...item.place }] : []));
  const blocks = new Map<number, BlockNews>();
  for (const item of proven.sort((a, b) => a.block.height - b.block.height || a.index - b.index)) {
    const group = blocks.get(item.block.height) ?? { block: item.block, items: [] };
    group.items.push(item);
    blocks.set(item.block.height, group);
  }
  return blocks.values();
}

function parentsFirst<Item extends { readonly tx: Transaction }>(items: readonly Item[]): Item[] {
  const waiting = new Map(items.map((item) => [txidOf(item.tx), item]));
  const ordered: Item[] = [];
  const visit = (txid: Txid) => {
    const item = waiting.get(txid);
    if (!item) return;
    waiting.delete(txid);
    for (const { outpoint } of item.tx.inputs) visit(outpoint.txid);
    ordered.push(item);
  };
  for (const txid of waiting.keys()) visit(txid);
  return ordered;
}
