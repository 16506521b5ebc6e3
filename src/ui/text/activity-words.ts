import type { Msat } from '../../values/amounts.ts';
import { displayText } from '../../values/text.ts';
import type { Activity } from '../../wallet/app-api.ts';
import { t } from '../languages/words.ts';
import { failureText } from './problem-text.ts';

/** Whether it only moved the user's money between the chain and a channel. */
export const isTransfer = ({ kind }: Activity): boolean =>
  kind === 'channelOpen' || kind === 'channelClose' || kind === 'channelSweep';

export function titleOf(item: Activity): string {
  const { kind, direction, status } = item;
  if (item.kind === 'onchain' && item.speedsUp && status !== 'failed') return t.activity.speedUp;
  return t.activity.titles[kind === 'lightning' || kind === 'onchain' ? direction : kind][status];
}

/** The figure to show. A transaction that only speeds another up sends nothing, so its fee stands for it. */
export const amountOf = (item: Activity): Msat => (item.kind === 'onchain' && item.speedsUp ? item.fee : item.amount);

/** Whether a sent payment is for a refund that this wallet made. */
export const isRefund = ({ offer }: { offer?: string }): boolean => offer?.startsWith('lnr') ?? false;

export const methodOf = ({ kind }: Activity): string => (kind === 'lightning' ? t.common.lightning : t.common.onchain);

/** Other people's words, made safe to read. */
export const descriptionOf = ({ description }: { description?: string }): string =>
  displayText(description ?? '').trim();

/** What the user should know or do, unless it simply succeeded. */
export function adviceOn(item: Activity): string | undefined {
  const { kind, status, failure } = item;
  if (failure) return failureText(item);
  if (status !== 'pending') return undefined;
  if (item.kind === 'lightning' && isRefund(item) && !item.paymentHash) return t.activity.advice.unclaimed;
  return kind === 'lightning' ? t.activity.advice.onItsWay : t.activity.advice.unmined;
}
