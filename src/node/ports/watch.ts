import type { Closure } from '../../lightning/channel/state.ts';
import type { HtlcResolution } from '../../lightning/channel/step.ts';
import type { MonitorSetup } from '../../lightning/monitor/state.ts';
import type { Ending, MonitorUpdate } from '../../lightning/monitor/updates.ts';
import type { ChannelId } from '../../values/ids.ts';
import type { Cancel } from './environment.ts';

/**
 * - `completed`: the monitor will be safe by the time that the node's next commit ends.
 * - `inProgress`: not until an `updateCompleted` event. Meanwhile the channel sends nothing that depends on it.
 */
export type UpdateStatus = 'completed' | 'inProgress';

export type MonitorEvent = { readonly channelId: ChannelId } & (
  | /** This update and all before it are safe. A new monitor is update 0. */
  { readonly kind: 'updateCompleted'; readonly updateId: number }
  /** The funding output is spent, or the monitor had to go on chain. May be repeated. */
  | { readonly kind: 'channelEnded'; readonly ending: Ending; readonly closure: Closure }
  /** The chain has decided an HTLC that we offered. May be repeated. */
  | { readonly kind: 'htlcResolved'; readonly outcome: HtlcResolution }
  /** Nothing is left to claim, and the monitor takes no more updates. */
  | { readonly kind: 'archived' }
);

/** Keeps the monitors of a node's channels, and acts for them on chain. */
export interface Watch {
  /** Throws `channelRefused` if a monitor already watches this channel or its funding output. */
  watchChannel(setup: MonitorSetup): UpdateStatus;
  /** A channel's updates come in order. One that was in progress when the node stopped comes again. */
  updateChannel(channelId: ChannelId, update: MonitorUpdate): UpdateStatus;
  /** The events since the last call, oldest first. The node acts on them before its next commit. */
  takeEvents(): MonitorEvent[];
  /** `listener` is to be called whenever there are new events to take. */
  onEvents(listener: () => void): Cancel;
}
