import { txidOf } from '../../../src/bitcoin/transaction.ts';
import { buildCommitment, commitmentNumberOf } from '../../../src/lightning/transactions/commitment.ts';
import type { KnownTransaction } from '../../../src/sandbox/chain/ledger.ts';
import { toHex } from '../../../src/values/bytes.ts';
import { UNECONOMIC } from '../world/assumptions.ts';
import { type BookedChannel, type ChannelEnd, isCommitment } from '../world/books.ts';
import type { SimulatedNode } from '../world/simulated-node.ts';
import type { World } from '../world/world.ts';
import { walletScripts } from './wallet-scripts.ts';

/** In sat. No other output of a commitment is this small. */
export const ANCHOR = 330n;
const DUST_LIMIT = 354n;

/** One side's balance at the close. */
export interface Share {
  readonly node: SimulatedNode;
  /** In msat, before fees. */
  readonly balance: bigint;
  /** In sat: its output, or zero. */
  readonly paid: bigint;
  readonly index?: number;
}

export interface ClosedHtlc {
  readonly paymentHash: string;
  /** In msat. */
  readonly amount: bigint;
  readonly offerer: SimulatedNode;
  readonly receiver: SimulatedNode;
  /** Absent if it has no output. */
  readonly index?: number;
  /** Who spent its output. */
  readonly taker?: SimulatedNode;
}

/** The confirmed spend of a funding output, with the state of the channel that it stands for. */
export interface Closing extends KnownTransaction {
  readonly channel: BookedChannel;
  readonly kind: 'cooperative' | 'commitment' | 'revoked';
  readonly shares: readonly Share[];
  readonly htlcs: readonly ClosedHtlc[];
}

const peerOf = ({ funder, fundee }: BookedChannel, node: SimulatedNode) => (node === funder ? fundee : funder);

function readCooperative(channel: BookedChannel, spend: KnownTransaction): Closing {
  const shares = channel.ends.map(({ node, holderCommitments }) => ({
    node,
    balance: holderCommitments.at(-1).ledger.balances.holder,
    paid: spend.tx.outputs.find(({ script }) => walletScripts(node.seed).has(toHex(script)))?.amount ?? 0n,
  }));
  return { ...spend, channel, kind: 'cooperative', shares, htlcs: [] };
}

/** BOLT 3, in sat: all that a commitment may take from the funder. */
function commitmentCost({ setup }: ChannelEnd, htlcOutputs: number, feerate: number): bigint {
  const hasAnchors = setup.terms.format === 'anchors';
  const weight = (hasAnchors ? 1124 : 724) + 172 * htlcOutputs;
  return BigInt(Math.floor((weight * feerate) / 1000)) + (hasAnchors ? 2n * ANCHOR : 0n);
}

/** The node's own builder only tells which state was broadcast. What each side is due from it is worked out here. */
function readCommitment({ books, chain }: World, channel: BookedChannel, spend: KnownTransaction): Closing {
  const { tx, txid } = spend;
  const [end, { ledger, htlcOutputs }] = channel.ends
    .flatMap((each) =>
      each.holderCommitments
        .filter(({ number }) => number === commitmentNumberOf(each.setup.terms, tx))
        .map((state) => [each, buildCommitment(each.setup, 'holder', state)] as const),
    )
    .find(([, commitment]) => txidOf(commitment.tx) === txid);
  const sides = { holder: end.node, counterparty: peerOf(channel, end.node) };

  const htlcs = ledger.htlcs.map(({ paymentHash, amount, offerer, id }) => {
    const index = htlcOutputs.find(({ htlc }) => htlc.offerer === offerer && htlc.id === id)?.index;
    const taker = index === undefined ? undefined : books.authors.get(chain.spender({ txid, index })?.txid);
    return { paymentHash, amount, offerer: sides[offerer], receiver: peerOf(channel, sides[offerer]), index, taker };
  });
  const shares = Object.entries(sides).map(([side, node]) => {
    const balance = ledger.balances[side];
    const due =
      balance / 1000n - (node === channel.funder ? commitmentCost(end, htlcOutputs.length, ledger.feerate) : 0n);
    if (due < DUST_LIMIT) return { node, balance, paid: 0n };
    const index = tx.outputs.findIndex(({ amount }, at) => amount === due && !htlcs.some((htlc) => htlc.index === at));
    return { node, balance, paid: due, index };
  });
  const isRevoked = channel.revoked !== undefined && txidOf(channel.revoked) === txid;
  return { ...spend, channel, kind: isRevoked ? 'revoked' : 'commitment', shares, htlcs };
}

export function readClosing(world: World, channel: BookedChannel): Closing | undefined {
  const spend = channel.ends[0] && world.chain.spender(channel.ends[0].setup.funding.outpoint);
  if (!spend?.confirmed) return undefined;
  return isCommitment(spend.tx) ? readCommitment(world, channel, spend) : readCooperative(channel, spend);
}

/** Whether the chain could not be relied on to enforce it. */
export const isDust = ({ index, amount }: ClosedHtlc): boolean => index === undefined || amount < 1000n * UNECONOMIC;
