import { formatOutpoint } from '../../../src/bitcoin/transaction.ts';
import { UNECONOMIC } from '../world/assumptions.ts';
import { type Outcome, sum, walletBalance } from './outcome.ts';

/** All that the faucet gave is in a wallet that knows of it, or went to miners, or lies in outputs not worth spending. */
export function* coinsAreHome(outcome: Outcome): Iterable<string> {
  const { world, unspent, transactions } = outcome;
  const strays = unspent.filter(({ owner }) => !owner);
  for (const { outpoint, amount } of strays) {
    if (amount >= UNECONOMIC) yield `${amount} sat in ${formatOutpoint(outpoint)} reached no wallet.`;
  }
  const funded = (channels) => channels.filter(({ channelId }) => world.isFunded(channelId));
  const believed = world.nodes.map(({ process }) => process.wallet.balance().confirmed);
  for (const [index, node] of world.nodes.entries()) {
    const actual = walletBalance(outcome, node);
    if (believed[index] !== actual) yield `${node.name} counts ${believed[index]} sat, and the chain ${actual}.`;
    if (node.hasCheated) continue;
    for (const { channelId } of funded(node.running.channels())) yield `${node.name} still has channel ${channelId}.`;
    for (const { amount, waitsFor } of funded(node.running.claimableBalances()).flatMap(({ balances }) => balances)) {
      if (amount >= UNECONOMIC) yield `${node.name} still expects ${amount} sat that wait for ${waitsFor}.`;
    }
  }
  const given = sum([...world.books.endowments.values()]);
  const found = sum([...believed, ...transactions.map(({ fee }) => fee), ...strays.map(({ amount }) => amount)]);
  if (found !== given) yield `Wallets, fees and dust hold ${found} sat of the ${given} that the faucet gave.`;
}
