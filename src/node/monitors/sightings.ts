import type { Sighting } from '../../lightning/monitor/chain-events.ts';
import type { ChannelMonitor } from '../../lightning/monitor/state.ts';
import type { ChannelId } from '../../values/ids.ts';

interface Moment {
  readonly height: number;
  readonly monitors: ReadonlyMap<ChannelId, ChannelMonitor>;
}

/** Remembers how the monitors stood at the last two tips, which tells a new HTLC from one that has lingered. */
export class Sightings {
  #earlier: Moment | undefined;
  #latest: Moment | undefined;

  tipChanged(height: number, monitors: ReadonlyMap<ChannelId, ChannelMonitor>): void {
    const moment = { height, monitors: new Map(monitors) };
    this.#earlier = this.#latest ?? moment;
    this.#latest = moment;
  }

  /** At the tip before this one, or at this one if it is the first since the start. */
  earlier(channelId: ChannelId): Sighting | undefined {
    return this.#earlier && { height: this.#earlier.height, monitor: this.#earlier.monitors.get(channelId) };
  }
}
