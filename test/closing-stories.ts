import { expect } from 'vitest';
import { txidOf } from '../src/bitcoin/transaction.ts';
import { seedOf, signedCommitment, signedSecondStages, storedMonitor } from './commitments.ts';
import { settle } from './memory-sockets.ts';

/** For `describe.each`. `cost` is what an empty commitment takes from the funder at 253 sat/kw with anchors, and 506 without. */
export const FORMATS = [
  { format: 'anchors', options: { config: { anchors: true } }, cost: 944n },
  { format: 'staticRemoteKey', options: { config: { anchors: false } }, cost: 366n },
];

export const commitmentOf = (node, channelId) => signedCommitment(node.store, seedOf(node.name), channelId);

export const secondStagesOf = (node, channelId, preimages?) =>
  signedSecondStages(node.store, seedOf(node.name), channelId, preimages);

export const monitorOf = (node, channelId) => storedMonitor(node.store, channelId);

export const balancesOf = (node, channelId) =>
  node.node.claimableBalances().find((each) => each.channelId === channelId)?.balances;

/** In sat: the confirmed wallet, and all that the channels still hold. */
export const worthOf = (node) =>
  node.node
    .claimableBalances()
    .flatMap(({ balances }) => balances)
    .reduce((sum, { amount }) => sum + amount, node.onchainBalance);

/** The fees of the confirmed transactions that descend from `tx`, and that `keep` accepts. */
export function feesAfter(chain, tx, keep = (_tx) => true) {
  const found = new Map();
  const visit = (parent) => {
    for (const index of parent.outputs.keys()) {
      const child = chain.spender({ txid: txidOf(parent), index });
      if (!child?.confirmed || found.has(child.txid)) continue;
      found.set(child.txid, child);
      visit(child.tx);
    }
  };
  visit(tx);
  return [...found.values()].reduce((sum, child) => sum + (keep(child.tx) ? child.fee : 0n), 0n);
}

export async function mineExactly({ chain }, ...transactions) {
  const block = chain.mineExactly(transactions);
  await settle();
  return block.height;
}

export const mineTo = (network, height) => network.mine(height - network.chain.tip.height);

/** Many blocks that nobody needs to react to, and a last one for what they set off. */
export async function skip(network, blocks) {
  network.chain.mine(blocks);
  await settle();
  await network.mine();
}

/**
 * Lets `action` run until `node` has stored a monitor of which `isReached` holds, and then stops the node's disk, so
 * that nothing of that commit or any later one leaves it. Stop or restart the node next.
 */
export async function freezeWhen(node, channelId, isReached, action) {
  const { store } = node;
  const { commit } = store;
  let isFrozen = false;
  store.commit = async (writes) => {
    if (!isFrozen) await commit.call(store, writes);
    isFrozen ||= isReached(await monitorOf(node, channelId));
    if (isFrozen) throw new Error('The disk has stopped.');
  };
  const result = await action();
  await settle();
  expect(isFrozen).toBe(true);
  await node.stop();
  store.commit = commit;
  return result;
}

/** `payer` pays `payee`, who takes the preimage into its monitor and stops before telling anyone. */
export async function payUntilClaimed(payer, payee, channelId, amount) {
  const { invoice, paymentHash } = payee.node.createInvoice({ amount, description: 'stuck' });
  const holdsPreimage = ({ preimages }) => preimages.some((each) => each.paymentHash === paymentHash);
  const { id } = await freezeWhen(payee, channelId, holdsPreimage, () => payer.pay(invoice));
  const { holderCommitment, preimages } = await monitorOf(payee, channelId);
  const { cltvExpiry } = holderCommitment.ledger.htlcs.find((htlc) => htlc.paymentHash === paymentHash);
  return { id, paymentHash, cltvExpiry, preimage: preimages.at(-1).preimage };
}

/** Starts a node that can reach the chain, and no peer. */
export async function startAlone(node) {
  const { sockets } = node.network;
  const { listen } = sockets;
  const { options } = node;
  sockets.listen = () => () => {};
  node.options = { ...options, dial: () => Promise.reject(new Error('There is no route.')) };
  await node.start();
  sockets.listen = listen;
  node.options = options;
}

export const statusOf = async (node, id) => (await node.node.payment(id)).status;
