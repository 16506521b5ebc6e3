/** Asks a second server for what the first may be keeping from us. Its word counts for nothing: only its proofs do. */
import { sameOutpoint, type Transaction, txidOf } from '../../bitcoin/transaction.ts';
import type { HeaderChain } from './header-chain.ts';
import { peekHeaders } from './header-sync.ts';
import { fetchSighting } from './proofs.ts';
import { readHistory } from './replies.ts';
import type { Rpc } from './rpc.ts';
import { scriptHashOf } from './script-hash.ts';
import type { SettledPeriods } from './settled-periods.ts';
import type { Subscription } from './subscription.ts';

/** One omission is enough, so the second server need not keep us busy with more claims than this. */
const MAX_CLAIMS = 8;

/** Proof that the server in use has not told us something. It may only be slow, so this is looked at again later. */
export interface Omission {
  readonly reason: string;
  stillStands(): boolean;
}

/** Blocks that give a chain with more work than ours. */
export async function withheldBlocks(rpc: Rpc, chain: HeaderChain): Promise<Omission | undefined> {
  const branch = await peekHeaders(rpc, chain);
  if (!branch || chain.weigh(branch) !== 'more') return undefined;
  return {
    reason: `The Electrum server lacks block ${branch.end - 1}, which another server has.`,
    stillStands: () => chain.weigh(branch) === 'more',
  };
}

/** A transaction of one of these scripts that is in our own chain, and that we have not been told is there. */
export async function withheldTransaction(
  rpc: Rpc,
  chain: HeaderChain,
  periods: SettledPeriods,
  subscriptions: readonly Subscription[],
): Promise<Omission | undefined> {
  const claims = await Promise.all(subscriptions.map((each) => firstClaim(rpc, chain, each).catch(() => [])));
  for (const { subscription, txid, height } of claims.flat().slice(0, MAX_CLAIMS)) {
    await periods.recall(rpc, [height]);
    const { tx, place } = await fetchSighting(rpc, txid, chain.blockAt(height));
    if (!place || !touches(tx, subscription)) continue;
    const isListed = () => subscription.history.some((entry) => entry.txid === txid && entry.height === height);
    return {
      reason: `The Electrum server hides transaction ${txid}, which another server proves to be in block ${height}.`,
      stillStands: () => subscription.holders > 0 && chain.contains(place.block) && !isListed(),
    };
  }
  return undefined;
}

/** The oldest, since a later one may spend from it, and could not be recognised without it. */
async function firstClaim(rpc: Rpc, chain: HeaderChain, subscription: Subscription) {
  const history = readHistory(await rpc.call('blockchain.scripthash.get_history', subscription.scriptHash));
  const listed = new Map(subscription.history.map(({ txid, height }) => [txid, height]));
  const claim = history.find(({ txid, height }) => height > 0 && height < chain.length && listed.get(txid) !== height);
  return claim ? [{ ...claim, subscription }] : [];
}

/** Any transaction in the chain has a proof, so the second server must also show that this one is our business. */
function touches(tx: Transaction, { scriptHash, sightings }: Subscription): boolean {
  const coinsIn = (parent: Transaction) =>
    parent.outputs.flatMap(({ script }, index) =>
      scriptHashOf(script) === scriptHash ? [{ txid: txidOf(parent), index }] : [],
    );
  const coins = sightings.flatMap((each) => coinsIn(each.tx));
  return coinsIn(tx).length > 0 || tx.inputs.some(({ outpoint }) => coins.some((coin) => sameOutpoint(coin, outpoint)));
}
