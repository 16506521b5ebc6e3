import { txidOf } from '../../bitcoin/transaction.ts';
import { mayBeFalse } from '../../lightning/channel/state.ts';
import { equalBytes } from '../../values/bytes.ts';
import type { ChannelId } from '../../values/ids.ts';
import { ADDRESSES } from '../address-book.ts';
import { CHANNELS } from '../channels/channel-table.ts';
import { FUNDINGS } from '../channels/fundings.ts';
import { readValue, type Table } from '../journal.ts';
import { ARCHIVE, revokedOf, SNAPSHOTS, UPDATES } from '../monitors/monitor-store.ts';
import type { Write } from '../ports/store.ts';

/** `undefined` also if it cannot be read: a restore is how a damaged store is mended. */
function find<T>(writes: readonly Write[], table: Table<T>, key: string): T | undefined {
  const value = writes.find((write) => write.namespace === table.namespace && write.key === key)?.value;
  try {
    return value && readValue(table, key, value);
  } catch {
    return undefined;
  }
}

/** Whether all that `copy` has under this id is a stranger's false channel, and `old` has the true one. */
function isUsurped(old: readonly Write[], copy: readonly Write[], channelId: string): boolean {
  const [ours, theirs] = [old, copy].map((writes) => find(writes, CHANNELS, channelId)?.channel);
  if (!ours || !theirs || mayBeFalse(ours) || !mayBeFalse(theirs)) return false;
  const [ourKeys, theirKeys] = [old, copy].map((writes) => find(writes, SNAPSHOTS, channelId)?.keysId);
  return ourKeys !== undefined && theirKeys !== undefined && !equalBytes(ourKeys, theirKeys);
}

/**
 * The records of those channels in `old` that `copy` has never heard of, as when a server has rolled back or backup was
 * off. They may be the only ones that hold the channel's keys, so a restore keeps them beside the copy.
 *
 * A channel whose funding was neither sent nor seen is left out: the copy lacks it because the fence held it back.
 */
export function forgottenChannels(old: readonly Write[], copy: readonly Write[]): Write[] {
  const keysOf = (...tables: { readonly namespace: string }[]) =>
    new Set(
      copy.filter(({ namespace }) => tables.some((table) => table.namespace === namespace)).map(({ key }) => key),
    );
  const [known, addressed] = [keysOf(SNAPSHOTS, ARCHIVE), keysOf(ADDRESSES)];
  for (const channelId of keysOf(SNAPSHOTS)) if (isUsurped(old, copy, channelId)) known.delete(channelId);
  const unknownIn = <T>(table: Table<T>, keys: ReadonlySet<string>) =>
    old.flatMap(({ namespace, key, value }) =>
      namespace === table.namespace && value && !keys.has(key) ? [readValue(table, key, value)] : [],
    );
  const sent = unknownIn(FUNDINGS, keysOf(FUNDINGS)).filter(({ wasSent }) => wasSent);
  const fundingOf = (channelId: ChannelId) => sent.find(({ channelIds }) => channelIds.includes(channelId));
  const channels = unknownIn(CHANNELS, known)
    .map(({ channel }) => channel)
    .filter((each) => each.kind === 'closed' || each.confirmation || each.holderReady || fundingOf(each.channelId));
  const fundings = new Set<string>(channels.flatMap(({ channelId }) => fundingOf(channelId)?.tx ?? []).map(txidOf));

  return old.filter(({ namespace, key }) =>
    channels.some(({ channelId, nodeId }) => {
      if (namespace === ADDRESSES.namespace) return key === nodeId && !addressed.has(key);
      if (namespace === FUNDINGS.namespace) return fundings.has(key);
      if (namespace === revokedOf(channelId).namespace) return true;
      return [CHANNELS, SNAPSHOTS, UPDATES].some((table) => table.namespace === namespace) && key.startsWith(channelId);
    }),
  );
}
