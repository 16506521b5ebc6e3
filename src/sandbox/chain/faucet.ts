/** Play money. Its coins need no signature, so paying from them costs next to nothing. */
import { assemble, dustThreshold, p2wsh } from '../../bitcoin/script.ts';
import { SEQUENCE_FINAL, spending, type Transaction, type TxOutput, weightOf } from '../../bitcoin/transaction.ts';
import type { Coin } from '../../node/ports/funds.ts';
import { type FeeratePerKw, sat } from '../../values/amounts.ts';
import { LeydenError } from '../../values/errors.ts';
import { feeAt, virtualSize } from './fee-policy.ts';

/** Several, so that the payments of one block seldom descend from each other. */
const COINS = 20;
const COIN_AMOUNT = sat(1_000_000n * 100_000_000n);

const ANYONE = assemble(1);

export const faucetScript = (): Uint8Array => p2wsh(ANYONE);

/** The coinbase outputs of block 1: far above the subsidy, which on regtest sums to under 15,000 bitcoin. */
export const faucetEndowment = (): TxOutput[] => Array(COINS).fill({ amount: COIN_AMOUNT, script: faucetScript() });

/** Pays `output` first and the change second, from the first of `coins` that is enough. */
export function faucetPayment(coins: readonly Coin[], output: TxOutput, feerate: FeeratePerKw): Transaction {
  for (const { outpoint, script, amount } of coins) {
    const draft = {
      version: 2,
      inputs: [{ ...spending(outpoint, SEQUENCE_FINAL), witness: [ANYONE] }],
      outputs: [output, { script, amount }],
      locktime: 0,
    };
    const change = sat(amount - output.amount - feeAt(virtualSize(weightOf(draft)), feerate));
    if (change >= dustThreshold(script)) return { ...draft, outputs: [output, { script, amount: change }] };
  }
  throw new LeydenError('insufficientFunds', `The faucet cannot pay ${output.amount} sat at once. Ask for less.`);
}
