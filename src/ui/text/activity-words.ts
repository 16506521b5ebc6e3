import { displayText } from '../../values/text.ts';
import type { Activity } from '../../wallet/app-api.ts';

type ByStatus = Readonly<Record<Activity['status'], string>>;

const TITLES: Readonly<Record<Activity['direction'] | Exclude<Activity['kind'], 'lightning' | 'onchain'>, ByStatus>> = {
  sent: { pending: 'Sending', succeeded: 'Sent', failed: 'Not sent' },
  received: { pending: 'Arriving', succeeded: 'Received', failed: 'Not received' },
  channelOpen: { pending: 'Opening a channel', succeeded: 'Channel opened', failed: 'Channel not opened' },
  channelClose: { pending: 'Closing a channel', succeeded: 'Channel closed', failed: 'Channel not closed' },
  channelSweep: { pending: 'Returning funds', succeeded: 'Funds returned', failed: 'Funds not returned' },
  channelPenalty: { pending: 'Punishing a cheat', succeeded: 'Won from a cheat', failed: 'Not won' },
  channelFee: { pending: 'Force-close fee', succeeded: 'Force-close fee', failed: 'Fee not paid' },
};

/** Whether it only moved the user's money between the chain and a channel. */
export const isTransfer = ({ kind }: Activity): boolean =>
  kind === 'channelOpen' || kind === 'channelClose' || kind === 'channelSweep';

export function titleOf({ kind, direction, status }: Activity): string {
  return TITLES[kind === 'lightning' || kind === 'onchain' ? direction : kind][status];
}

/** Whether a sent payment is for a refund that this wallet made. */
export const isRefund = ({ offer }: { offer?: string }): boolean => offer?.startsWith('lnr') ?? false;

export const methodOf = ({ kind }: Activity): string => (kind === 'lightning' ? 'Lightning' : 'On chain');

/** Other people's words, made safe to read. */
export const descriptionOf = ({ description }: { description?: string }): string =>
  displayText(description ?? '').trim();

/** What the user should know or do, unless it simply succeeded. */
export function adviceOn(item: Activity): string | undefined {
  const { kind, status, failure } = item;
  if (failure) return displayText(failure);
  if (status !== 'pending') return undefined;
  if (item.kind === 'lightning' && isRefund(item) && !item.paymentHash) return 'Waiting for someone to claim it.';
  return kind === 'lightning'
    ? 'On its way. It carries on if you leave this screen.'
    : 'Waiting to be mined in a block.';
}
