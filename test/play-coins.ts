import { assemble, p2wsh } from '../src/bitcoin/script.ts';
import { SEQUENCE_REPLACEABLE, spending, txidOf } from '../src/bitcoin/transaction.ts';
import { RegtestChain } from '../src/sandbox/chain/regtest-chain.ts';

/** A witness script that anyone can satisfy, different for each `tag`. */
const openWitnessScript = (tag) => assemble(tag + 1, 'DROP', 1);
export const openScript = (tag = 0) => p2wsh(openWitnessScript(tag));

/** A chain whose clock stands still until the test moves it. */
export function stillChain(options = {}) {
  const clock = { seconds: 1_700_000_000, now: () => clock.seconds * 1000 };
  return { clock, chain: new RegtestChain({ clock, ...options }) };
}

/** An output of `tx` to `openScript(tag)`. */
export const coinOf = (tx, index = 0, tag = 0) => ({
  ...tx.outputs[index],
  outpoint: { txid: txidOf(tx), index },
  tag,
});

/** A confirmed coin of 100,000 sat. */
export function confirmedCoin(chain, tag = 0) {
  const tx = chain.faucet(openScript(tag), 100_000n);
  chain.mine();
  return coinOf(tx, 0, tag);
}

/** Spends open coins to `openScript(to)`. With one input and one output it takes 96 virtual bytes. */
export function spend(coins, { fee = 1000n, sequence = SEQUENCE_REPLACEABLE, to = 0, ...fields } = {}) {
  const inputs = [coins].flat();
  const amount = inputs.reduce((sum, coin) => sum + coin.amount, -fee);
  return {
    version: 2,
    locktime: 0,
    inputs: inputs.map((coin) => ({ ...spending(coin.outpoint, sequence), witness: [openWitnessScript(coin.tag)] })),
    outputs: [{ amount, script: openScript(to) }],
    ...fields,
  };
}
