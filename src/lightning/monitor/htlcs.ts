/** What a monitor knows of the HTLCs in the commitments that are still valid. */
import { type Htlc, untrimmedHtlcs } from '../transactions/ledger.ts';
import type { ChannelMonitor } from './state.ts';

const keyOf = ({ offerer, id }: Htlc): string => `${offerer}/${id}`;

const distinct = (htlcs: readonly Htlc[]): Htlc[] => [...new Map(htlcs.map((htlc) => [keyOf(htlc), htlc])).values()];

/** Each HTLC that some valid commitment holds, once. */
export const pendingHtlcs = ({ holderCommitment, counterpartyCommitments }: ChannelMonitor): Htlc[] =>
  distinct([holderCommitment, ...counterpartyCommitments].flatMap(({ ledger }) => ledger.htlcs));

/** Those that have an output in some valid commitment. The rest are dust, which no transaction can win. */
export const enforceableHtlcs = ({ terms, holderCommitment, counterpartyCommitments }: ChannelMonitor): Htlc[] =>
  distinct([
    ...untrimmedHtlcs(terms, 'holder', holderCommitment.ledger),
    ...counterpartyCommitments.flatMap(({ ledger }) => untrimmedHtlcs(terms, 'counterparty', ledger)),
  ]);

/** The enforceable ones that have yet to reach our commitment, or have already left it. */
export function htlcsOnlyInTheirs(monitor: ChannelMonitor): Htlc[] {
  const inOurs = new Set(monitor.holderCommitment.ledger.htlcs.map(keyOf));
  return enforceableHtlcs(monitor).filter((htlc) => !inOurs.has(keyOf(htlc)));
}

export const pendingOffers = (monitor: ChannelMonitor): Htlc[] =>
  pendingHtlcs(monitor).filter(({ offerer }) => offerer === 'holder');

export const preimageOf = ({ preimages }: ChannelMonitor, htlc: Pick<Htlc, 'paymentHash'>): Uint8Array | undefined =>
  preimages.find(({ paymentHash }) => paymentHash === htlc.paymentHash)?.preimage;

/** An offer of the counterparty reaches our commitment first, and its own oldest valid one last. */
const isIrrevocable = ({ irrevocableBelow = 0, counterpartyCommitments: [oldest] }: ChannelMonitor, { id }: Htlc) =>
  id < irrevocableBelow || oldest?.ledger.htlcs.some((htlc) => htlc.offerer === 'counterparty' && htlc.id === id);

/**
 * The preimage with which we may take an HTLC that was offered to us. One that the counterparty is not irrevocably
 * committed to has to time out, even if another with its hash was paid: taking it would answer a probe (BOLT 5).
 */
export function claimingPreimage(monitor: ChannelMonitor, htlc: Htlc): Uint8Array | undefined {
  const preimage = htlc.offerer === 'counterparty' ? preimageOf(monitor, htlc) : undefined;
  return preimage && isIrrevocable(monitor, htlc) ? preimage : undefined;
}

/** Whether the money should come to us: an HTLC that we can take, or an offer of ours that nobody has taken. */
export const isWinnable = (monitor: ChannelMonitor, htlc: Htlc): boolean =>
  htlc.offerer === 'holder' ? !preimageOf(monitor, htlc) : claimingPreimage(monitor, htlc) !== undefined;

export const upstreamExpiryOf = ({ source }: Htlc): number | undefined =>
  source?.kind === 'forward' ? source.incoming.cltvExpiry : undefined;
