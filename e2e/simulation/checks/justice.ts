import { formatOutpoint, type Outpoint, sameOutpoint } from '../../../src/bitcoin/transaction.ts';
import { UNECONOMIC } from '../world/assumptions.ts';
import type { Outcome } from './outcome.ts';

/** Every output of a revoked commitment that is worth taking ends with the victim, also after an HTLC transaction. */
export function* cheatsLose({ world: { chain, books }, closings, unspent }: Outcome): Iterable<string> {
  function* follow(outpoint: Outpoint): Iterable<string> {
    const spender = chain.spender(outpoint);
    if (spender?.confirmed) {
      if (!books.authors.get(spender.txid).hasCheated) return;
      const index = spender.tx.inputs.findIndex((input) => sameOutpoint(input.outpoint, outpoint));
      return yield* follow({ txid: spender.txid, index: Math.min(index, spender.tx.outputs.length - 1) });
    }
    const { amount, owner } = unspent.find((output) => sameOutpoint(output.outpoint, outpoint));
    if (owner || amount >= UNECONOMIC) yield `${amount} sat in ${formatOutpoint(outpoint)} were left to the cheat.`;
  }

  for (const { txid, shares, htlcs } of closings.filter(({ kind }) => kind === 'revoked')) {
    for (const { index } of [...shares, ...htlcs]) if (index !== undefined) yield* follow({ txid, index });
  }
}
