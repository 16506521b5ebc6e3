import type { Transaction } from '../../bitcoin/transaction.ts';
import type { Msat } from '../../values/amounts.ts';
import { fromUtf8 } from '../../values/bytes.ts';
import type { ChannelId } from '../../values/ids.ts';
import type { ChannelMessage } from '../../wire/messages/index.ts';
import type { MonitorChange } from '../monitor/updates.ts';
import type { Htlc } from '../transactions/ledger.ts';
import type { Closure, Rejection } from './state.ts';

/** Why an HTLC that we offered, or meant to, is gone for good. */
export type HtlcFailure =
  | Rejection
  /** It never left the holding cell. */
  | { readonly kind: 'unsent'; readonly reason: string }
  /** The channel closed, and the HTLC timed out or was in no commitment that confirmed. */
  | { readonly kind: 'onChain' };

/** What the rest of the node has to act on. */
export type HtlcOutcome =
  /** The counterparty's HTLC is irrevocable. With a `refusal` it must be failed: taking it would put us at risk. */
  | {
      readonly kind: 'htlcArrived';
      readonly htlc: Htlc;
      readonly onion: Uint8Array;
      readonly pathKey?: Uint8Array;
      readonly refusal?: string;
    }
  /** May be repeated. */
  | {
      readonly kind: 'htlcFulfilled';
      readonly htlc: Htlc;
      readonly preimage: Uint8Array;
      readonly attribution?: Uint8Array;
    }
  | { readonly kind: 'htlcFailed'; readonly htlc: Htlc; readonly failure: HtlcFailure };

/** How an HTLC that we offered has ended. */
export type HtlcResolution = Exclude<HtlcOutcome, { kind: 'htlcArrived' }>;

/** None of these may reach the outside until the new state, and the step's monitor changes, are stored. */
export type Effect =
  | HtlcOutcome
  | { readonly kind: 'monitor'; readonly change: MonitorChange }
  | { readonly kind: 'send'; readonly message: ChannelMessage }
  | { readonly kind: 'disconnect'; readonly reason: string }
  | { readonly kind: 'broadcast'; readonly tx: Transaction }
  | { readonly kind: 'ready' }
  | { readonly kind: 'closed'; readonly closure: Closure; readonly lastBalance: Msat };

export interface Step<State> {
  readonly state: State;
  readonly effects: readonly Effect[];
}

/** The peer broke a rule, and nothing has changed. */
export interface Violation {
  readonly violation: string;
}

export type Checked<T> = T | Violation;

export const violation = (rule: string): Violation => ({ violation: rule });

export const isViolation = (result: object): result is Violation => 'violation' in result;

export const step = <State>(state: State, ...effects: Effect[]): Step<State> => ({ state, effects });

/** Runs a second transition on the result of the first. */
export function andThen<A, B>(first: Step<A>, next: (state: A) => Step<B>): Step<B> {
  const second = next(first.state);
  if (first.effects.length === 0) return second;
  return { state: second.state, effects: [...first.effects, ...second.effects] };
}

export const send = (message: ChannelMessage): Effect => ({ kind: 'send', message });

export const tellMonitor = (change: MonitorChange): Effect => ({ kind: 'monitor', change });

export const complaint = (type: 'error' | 'warning', channelId: ChannelId, text: string): ChannelMessage => ({
  type,
  channelId,
  data: fromUtf8(text),
});
