import { formatOutpoint, type Outpoint } from '../bitcoin/transaction.ts';
import type { ChannelDetails, LightningNode } from '../node/api.ts';
import type { ChannelBalances } from '../node/monitors/channel-balances.ts';
import { toMsat } from '../values/amounts.ts';
import { present } from '../values/errors.ts';
import type { ClosingFunds } from './api.ts';
import { isBacked } from './balances.ts';
import type { OnchainWallet } from './onchain/onchain-wallet.ts';

type HasArrived = (outpoint: Outpoint) => boolean;

/**
 * The money of closing channels that the on-chain wallet does not count yet. The node lists an amount until its sweep
 * confirms, and the wallet counts the sweep from its broadcast, so whatever the wallet is receiving is left out here.
 */
export function closingFundsOf(node: LightningNode, onchain: OnchainWallet): ClosingFunds[] {
  const channels = node.channels();
  const live = new Set(channels.map(({ channelId }) => channelId));
  const closing = channels.filter((channel) => channel.state === 'closing' && isBacked(channel));
  const closed = node.claimableBalances().filter(({ channelId }) => !live.has(channelId));
  if (closing.length + closed.length === 0) return [];
  const hasArrived = arrivalsIn(onchain);
  const { height } = node.status();
  return [
    ...closing.filter(({ funding, balance }) => balance > 0n && !hasArrived(funding)).map(byAgreement),
    ...closed.flatMap((channel) => onChain(channel, height, hasArrived)),
  ];
}

/** A transaction that costs the wallet coins only moves a claim along: the money is still the channel's. */
function arrivalsIn(onchain: OnchainWallet): HasArrived {
  const spent = onchain
    .history()
    .flatMap(({ txid }) => onchain.movement(txid) ?? [])
    .filter(({ direction }) => direction === 'received')
    .flatMap(({ tx }) => tx.inputs.map(({ outpoint }) => formatOutpoint(outpoint)));
  const arrived = new Set(spent);
  return (outpoint) => arrived.has(formatOutpoint(outpoint));
}

function byAgreement({ channelId, nodeId, balance, shutdown }: ChannelDetails): ClosingFunds {
  return { channelId, nodeId, amount: balance, waitsFor: shutdown === 'agreed' ? 'closingTransaction' : 'peer' };
}

function onChain(channel: ChannelBalances, height: number, hasArrived: HasArrived): ClosingFunds[] {
  const { channelId, nodeId, closingTxid, comingCommitment, peerCheated, unconfirmedState } = channel;
  return channel.balances.flatMap(({ amount, waitsFor, untilHeight }, i): ClosingFunds[] => {
    if (hasArrived(present(channel.outpoints[i], "a balance's output"))) return [];
    const funds = { channelId, nodeId, amount: toMsat(amount) };
    if (waitsFor === 'contested') {
      // Justice need not wait: its `untilHeight` is the deadline.
      return peerCheated
        ? [{ ...funds, waitsFor: 'penalty', earliestHeight: height + 1 }]
        : [{ ...funds, waitsFor: 'payment', decidedHeight: untilHeight }];
    }
    if (closingTxid) {
      return [{ ...funds, waitsFor: waitsFor === 'timelock' ? 'delay' : 'sweep', earliestHeight: untilHeight }];
    }
    const earliestHeight = comingCommitment && height + 1 + comingCommitment.delay;
    return [{ ...funds, waitsFor: 'closingTransaction', earliestHeight, unconfirmedState }];
  });
}
