import { ADDRESSES } from '../address-book.ts';
import { CHANNELS } from '../channels/channel-table.ts';
import { readValue } from '../journal.ts';
import { ARCHIVE, revokedOf, SNAPSHOTS, UPDATES } from '../monitors/monitor-store.ts';
import type { Write } from '../ports/store.ts';

/**
 * The records of those channels in `old` that `copy` has never heard of, as when a server has rolled back or backup was
 * off. They may be the only ones that hold the channel's keys, so a restore keeps them beside the copy.
 *
 * A channel that never saw its funding is left out: it is missing from the copy because the fence held it back.
 */
export function forgottenChannels(old: readonly Write[], copy: readonly Write[]): Write[] {
  const keysOf = (...tables: { readonly namespace: string }[]) =>
    new Set(
      copy.filter(({ namespace }) => tables.some((table) => table.namespace === namespace)).map(({ key }) => key),
    );
  const [known, addressed] = [keysOf(SNAPSHOTS, ARCHIVE), keysOf(ADDRESSES)];
  const channels = old
    .flatMap(({ namespace, key, value }) =>
      namespace === CHANNELS.namespace && value && !known.has(key) ? [readValue(CHANNELS, key, value).channel] : [],
    )
    .filter((channel) => channel.kind === 'closed' || channel.confirmation || channel.holderReady);

  return old.filter(({ namespace, key }) =>
    channels.some(({ channelId, nodeId }) => {
      if (namespace === ADDRESSES.namespace) return key === nodeId && !addressed.has(key);
      if (namespace === revokedOf(channelId).namespace) return true;
      return [CHANNELS, SNAPSHOTS, UPDATES].some((table) => table.namespace === namespace) && key.startsWith(channelId);
    }),
  );
}
