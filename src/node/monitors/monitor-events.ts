import type { HtlcResolution } from '../../lightning/channel/step.ts';
import type { ChannelId } from '../../values/ids.ts';
import type { Cancel } from '../ports/environment.ts';
import type { MonitorEvent } from '../ports/watch.ts';

/** The events that wait to be taken. None is stored: each follows from a monitor, and so comes again after a restart. */
export class MonitorEvents {
  readonly #events: MonitorEvent[] = [];
  readonly #listeners = new Set<() => void>();
  readonly #reported = new Map<ChannelId, Set<string>>();

  emit(event: MonitorEvent): void {
    if (event.kind === 'archived') this.#reported.delete(event.channelId);
    this.#events.push(event);
    for (const listener of this.#listeners) listener();
  }

  /** Emits those of a channel's resolutions that have not been emitted since the start. */
  resolved(channelId: ChannelId, outcomes: readonly HtlcResolution[]): void {
    for (const outcome of outcomes) {
      const reported = this.#reported.get(channelId) ?? new Set();
      const key = `${outcome.kind}/${outcome.htlc.id}`;
      if (reported.has(key)) continue;
      this.#reported.set(channelId, reported.add(key));
      this.emit({ kind: 'htlcResolved', channelId, outcome });
    }
  }

  take(): MonitorEvent[] {
    return this.#events.splice(0);
  }

  subscribe(listener: () => void): Cancel {
    this.#listeners.add(listener);
    return () => void this.#listeners.delete(listener);
  }
}
