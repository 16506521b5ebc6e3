/** The ways in which a monitor comes to know something. Each returns the same monitor if it knew already. */
import { formatOutpoint, sameOutpoint, type Transaction, txidOf } from '../../bitcoin/transaction.ts';
import type { Txid } from '../../values/ids.ts';
import { paymentHashOf } from '../forwarding/preimage.ts';
import { pendingHtlcs, preimageOf } from './htlcs.ts';
import {
  type ChainFacts,
  type ChannelMonitor,
  type ConfirmedTransaction,
  NO_FACTS,
  type RevokedCommitment,
} from './state.ts';

const PREIMAGE_LENGTH = 32;

export const factsOf = (monitor: ChannelMonitor): ChainFacts => monitor.chain ?? NO_FACTS;

export const withFacts = (monitor: ChannelMonitor, facts: Partial<ChainFacts>): ChannelMonitor => ({
  ...monitor,
  chain: { ...factsOf(monitor), ...facts },
});

export const spendsFunding = ({ funding }: ChannelMonitor, tx: Transaction): boolean =>
  tx.inputs.some(({ outpoint }) => sameOutpoint(outpoint, funding.outpoint));

/** The confirmed spend of the funding output. */
export const closingOf = (monitor: ChannelMonitor): ConfirmedTransaction | undefined =>
  monitor.chain?.confirmed.find(({ tx }) => spendsFunding(monitor, tx));

export const depthOf = (confirmed: ConfirmedTransaction, height: number): number => height - confirmed.height + 1;

export function withPreimage(monitor: ChannelMonitor, preimage: Uint8Array): ChannelMonitor {
  const paymentHash = paymentHashOf(preimage);
  if (preimageOf(monitor, { paymentHash })) return monitor;
  return { ...monitor, preimages: [...monitor.preimages, { paymentHash, preimage }] };
}

/** No Merkle proof covers a witness, so its shape means nothing: a preimage is whatever has the hash of an HTLC. */
export function withPreimagesIn(monitor: ChannelMonitor, tx: Transaction): ChannelMonitor {
  const hashes = new Set(pendingHtlcs(monitor).map(({ paymentHash }) => paymentHash));
  return tx.inputs
    .flatMap(({ witness }) => witness)
    .filter((item) => item.length === PREIMAGE_LENGTH && hashes.has(paymentHashOf(item)))
    .reduce(withPreimage, monitor);
}

/** Replaces the same transaction in another block, and any that spent the same outputs. */
export function withConfirmed(monitor: ChannelMonitor, news: ConfirmedTransaction): ChannelMonitor {
  const { confirmed } = factsOf(monitor);
  if (confirmed.some(({ tx, blockHash }) => blockHash === news.blockHash && txidOf(tx) === txidOf(news.tx))) {
    return monitor;
  }
  const spent = new Set(news.tx.inputs.map(({ outpoint }) => formatOutpoint(outpoint)));
  const others = confirmed.filter(({ tx }) => !tx.inputs.some(({ outpoint }) => spent.has(formatOutpoint(outpoint))));
  return withFacts(monitor, { confirmed: [...others, news].sort((a, b) => a.height - b.height || a.index - b.index) });
}

/** Its preimages stay: what has been revealed cannot be taken back. */
export function withoutConfirmed(monitor: ChannelMonitor, txid: Txid): ChannelMonitor {
  const { confirmed } = factsOf(monitor);
  const staying = confirmed.filter(({ tx }) => txidOf(tx) !== txid);
  return staying.length === confirmed.length ? monitor : withFacts(monitor, { confirmed: staying });
}

export function withRecalled(monitor: ChannelMonitor, commitment: RevokedCommitment): ChannelMonitor {
  const { revoked } = factsOf(monitor);
  if (revoked.some(({ number }) => number === commitment.number)) return monitor;
  return withFacts(monitor, { revoked: [...revoked, commitment] });
}

export const withHolderPoint = (monitor: ChannelMonitor, number: number, point: Uint8Array): ChannelMonitor =>
  withFacts(monitor, { holderPoints: [...factsOf(monitor).holderPoints, { number, point }] });
