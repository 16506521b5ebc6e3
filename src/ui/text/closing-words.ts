import type { ClosingFunds, WalletView } from '../../wallet/app-api.ts';
import { t } from '../languages/words.ts';
import { formatBlocks } from './channel-words.ts';
import { formatBlockDate, formatBlockTime } from './format.ts';
import { troubleText } from './problem-text.ts';

/** The most that the sandbox mines at one request. */
const MAX_MINED = 2016;

export function waitOf({ waitsFor, earliestHeight, unconfirmedState }: ClosingFunds): string {
  if (unconfirmedState) return t.channels.funds.mayBeOld;
  const delayFollows = waitsFor === 'closingTransaction' && earliestHeight !== undefined;
  return delayFollows ? t.channels.funds.delayFollows : t.channels.funds.waits[waitsFor];
}

/** When the money comes back, if anyone can tell. */
export function returnOf({ earliestHeight, decidedHeight }: ClosingFunds, height: number): string | undefined {
  const until = earliestHeight ?? decidedHeight;
  if (until === undefined) return undefined;
  const { backNext, backIn, decidedNext, decidedIn } = t.channels.funds;
  const [next, later] = earliestHeight === undefined ? [decidedNext, decidedIn] : [backNext, backIn];
  const blocks = until - height;
  return blocks <= 1 ? next : later(formatBlocks(blocks), formatBlockTime(blocks), formatBlockDate(blocks));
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
  if (peer?.problem) return t.channels.peer.problem(troubleText('peer', peer.problem));
  return peer?.url ? t.channels.peer.connecting : t.channels.peer.mustConnect;
}
