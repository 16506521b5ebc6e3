import { type Outpoint, txidOf } from '../../../src/bitcoin/transaction.ts';
import { faucetScript } from '../../../src/sandbox/chain/faucet.ts';
import type { KnownTransaction } from '../../../src/sandbox/chain/ledger.ts';
import { FIRST_HEIGHT } from '../../../src/sandbox/chain/regtest-chain.ts';
import { equalBytes, toHex } from '../../../src/values/bytes.ts';
import type { SimulatedNode } from '../world/simulated-node.ts';
import type { World } from '../world/world.ts';
import { type Closing, readClosing } from './closings.ts';
import { readSettlement, type Settlement } from './settlements.ts';
import { walletScripts } from './wallet-scripts.ts';

export interface UnspentOutput {
  readonly outpoint: Outpoint;
  readonly amount: bigint;
  /** The node whose wallet it is in, if any. */
  readonly owner?: SimulatedNode;
}

/** How a run ended, as the chain has it. */
export interface Outcome {
  readonly world: World;
  /** All that is confirmed, apart from coinbases and the faucet's payments. */
  readonly transactions: readonly KnownTransaction[];
  /** All but the faucet's and the miner's. */
  readonly unspent: readonly UnspentOutput[];
  /** For each channel whose funding output is spent. */
  readonly closings: readonly Closing[];
  /** For each payment in the books. */
  readonly settlements: readonly Settlement[];
}

export const sum = (amounts: readonly bigint[]): bigint => amounts.reduce((total, amount) => total + amount, 0n);

/** In sat. */
export const walletBalance = ({ unspent }: Outcome, node: SimulatedNode): bigint =>
  sum(unspent.filter(({ owner }) => owner === node).map(({ amount }) => amount));

export async function readOutcome(world: World): Promise<Outcome> {
  const { chain, nodes, books } = world;
  const isFaucet = ({ script }) => equalBytes(script, faucetScript());
  const confirmed: KnownTransaction[] = [];
  for (let height = FIRST_HEIGHT + 1; height <= world.height; height++) {
    for (const tx of chain.block(height).transactions.slice(1)) confirmed.push(chain.transaction(txidOf(tx)));
  }
  const unspent = confirmed
    .flatMap(({ txid, tx }) => tx.outputs.map((output, index) => ({ ...output, outpoint: { txid, index } })))
    .filter((output) => !isFaucet(output) && !chain.spender(output.outpoint)?.confirmed)
    .map((output) => ({ ...output, owner: nodes.find(({ seed }) => walletScripts(seed).has(toHex(output.script))) }));
  const payments = new Map();
  for (const node of nodes) payments.set(node, (await node.running.listPayments({ limit: 1000 })).items);
  return {
    world,
    transactions: confirmed.filter(({ spent }) => !spent.some(isFaucet)),
    unspent,
    closings: books.channels.flatMap((channel) => readClosing(world, channel) ?? []),
    settlements: books.payments.map((payment) =>
      readSettlement(payment, (node) => (payment.isClosed && node.lostHistory) || payments.get(node)),
    ),
  };
}
