import { messageOf } from '../../values/errors.ts';
import type { ChannelId } from '../../values/ids.ts';
import { record } from '../../wire/record.ts';
import type { Table } from '../journal.ts';
import { listAll } from '../ports/store.ts';
import type { Services } from '../services.ts';
import { statesOf } from '../tower/revoked-states.ts';
import { revokedOf } from './monitor-store.ts';

/** By channel id: the settled channels whose revoked states are still to be deleted. */
const LEFTOVERS: Table<object> = { namespace: 'node/leftovers', what: 'settled channel', codec: record({}) };

/** A busy channel leaves millions, and payments share the commits that delete them. */
const DELETIONS_PER_COMMIT = 250;

/** Deletes what was kept to punish a breach of a channel whose close is now beyond any reorganisation. */
export function discardLeftovers(services: Services, channelId: ChannelId): void {
  services.journal.put(LEFTOVERS, channelId, {});
  services.journal.release(() => void sweep(services, async () => [channelId]));
}

/** Finishes what a stop interrupted. */
export function resumeDiscarding(services: Services): void {
  void sweep(services, async () =>
    (await listAll(services.journal.store, LEFTOVERS.namespace)).map(({ key }) => key as ChannelId),
  );
}

async function sweep({ journal, environment }: Services, channelIds: () => Promise<ChannelId[]>): Promise<void> {
  async function empty<T>(table: Table<T>): Promise<void> {
    for (;;) {
      const { items } = await journal.store.list(table.namespace, { limit: DELETIONS_PER_COMMIT });
      if (items.length === 0) return;
      for (const { key } of items) journal.delete(table, key);
      await journal.durable();
    }
  }

  try {
    for (const channelId of await channelIds()) {
      await empty(revokedOf(channelId));
      await empty(statesOf(channelId));
      journal.delete(LEFTOVERS, channelId);
    }
  } catch (error) {
    if (journal.isStopped) return;
    environment.log('warn', `The records of a settled channel are kept until the next start. ${messageOf(error)}`);
  }
}
