import type { ChannelId } from '../../values/ids.ts';
import { decode, u16 } from '../../wire/codec.ts';
import type { ChannelManager } from '../channels/channel-manager.ts';
import type { Services } from '../services.ts';

/** Holds back what is queued on a channel for up to `longestMs`, so that the moment it leaves tells little. */
export function pauseAtRandom(
  { environment }: Services,
  channels: ChannelManager,
  channelId: ChannelId,
  longestMs: number,
): void {
  if (longestMs === 0) return;
  const fraction = decode(u16, environment.entropy(2)) / 0xffff;
  channels.delayFlush(channelId, Math.ceil(fraction * longestMs));
}
