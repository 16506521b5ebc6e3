import { displayText } from '../../values/text.ts';
import type { ChannelDetails, ClosingFunds, WalletView } from '../../wallet/app-api.ts';
import { counted, formatBlockDate, formatBlockTime } from './format.ts';

/** The most that the sandbox mines at one request. */
const MAX_MINED = 2016;

export const CLOSING_STAGES: Readonly<Record<NonNullable<ChannelDetails['shutdown']>, string>> = {
  requested: 'Closing, step 1 of 4: waiting for the peer to answer.',
  draining: 'Closing, step 2 of 4: waiting for payments in flight to finish.',
  negotiating: 'Closing, step 3 of 4: agreeing on the mining fee with the peer.',
  agreed: 'Closing, step 4 of 4: both sides have signed, and it waits to be mined.',
};

const WAITS: Readonly<Record<ClosingFunds['waitsFor'], string>> = {
  peer: 'Waiting for the peer to agree to close.',
  closingTransaction: 'Waiting for the close to be mined.',
  delay: 'Yours, but locked for a while after the force close.',
  sweep: 'Yours. The wallet collects it as soon as that is worth the mining fee.',
  payment: 'A payment that was in flight. It may still go to the peer.',
  penalty: 'The peer’s share, forfeited by cheating. Keep the wallet open until it arrives.',
};

export function waitOf({ waitsFor, earliestHeight, unconfirmedState }: ClosingFunds): string {
  if (unconfirmedState) return 'Waiting for the peer to close, because this device’s copy of the channel may be old.';
  const delayFollows = waitsFor === 'closingTransaction' && earliestHeight !== undefined;
  return delayFollows ? 'Waiting for the force close to be mined. Its delay starts then.' : WAITS[waitsFor];
}

/** When the money comes back, if anyone can tell. */
export function returnOf({ earliestHeight, decidedHeight }: ClosingFunds, height: number): string | undefined {
  const until = earliestHeight ?? decidedHeight;
  if (until === undefined) return undefined;
  const verb = earliestHeight === undefined ? 'Decided' : 'Back';
  const blocks = until - height;
  if (blocks <= 1) return `${verb} with the next block, at the earliest`;
  return `${verb} in ${counted(blocks, 'block')}: about ${formatBlockTime(blocks)}, around ${formatBlockDate(blocks)}`;
}

/** The blocks until the next of these funds can move on, or 0 if none waits for the chain. */
export function blocksToMine(funds: readonly ClosingFunds[], height: number): number {
  const waits = funds
    .filter(({ waitsFor }) => waitsFor !== 'peer')
    // A sweep is sent one block before the first that can hold it.
    .map(({ earliestHeight, decidedHeight }) => (earliestHeight ? earliestHeight - 1 : (decidedHeight ?? 0)) - height);
  return waits.length === 0 ? 0 : Math.max(1, Math.min(MAX_MINED, ...waits));
}

/** Why a channel's peer is not connected, if it is not. */
export function absenceOf(peer: WalletView['peers'][number] | undefined): string | undefined {
  if (peer?.connected) return undefined;
  if (peer?.problem) return `Not connected. ${displayText(peer.problem)}`;
  return peer?.url ? 'Connecting to the peer.' : 'Not connected. The peer has to connect to this wallet.';
}
