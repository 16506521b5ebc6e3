import { revokedCount } from '../../lightning/keys/revocations.ts';
import type { ChannelMonitor } from '../../lightning/monitor/state.ts';
import { messageOf } from '../../values/errors.ts';
import type { ChannelId } from '../../values/ids.ts';
import { bool } from '../../wire/codec.ts';
import { record } from '../../wire/record.ts';
import type { Table } from '../journal.ts';
import type { Services } from '../services.ts';
import { statesOf } from '../tower/revoked-states.ts';
import { revokedOf } from './monitor-store.ts';

interface Leftovers {
  readonly keepsRevoked?: boolean;
}

/** By channel id: the settled channels whose revoked states are still to be deleted. */
const LEFTOVERS: Table<Leftovers> = {
  namespace: 'node/leftovers',
  what: 'settled channel',
  codec: record({ keepsRevoked: [1, bool, 'optional'] }),
};

/** A busy channel leaves millions, and payments share the commits that delete them. */
const DELETIONS_PER_COMMIT = 250;

/** Deletes what was kept to punish a breach of a channel whose close is now beyond any reorganisation. */
export function discardLeftovers(services: Services, { channelId, ending, revocations }: ChannelMonitor): void {
  // No block says that an abandoned channel is over, so only what a watchtower would have been told goes.
  const keepsRevoked = ending === 'abandoned';
  if (keepsRevoked && revokedCount(revocations) === 0) return;
  services.journal.put(LEFTOVERS, channelId, { keepsRevoked });
  services.journal.release(() => void sweep(services, async () => new Map([[channelId, { keepsRevoked }]])));
}

/** Finishes what a stop interrupted. */
export function resumeDiscarding(services: Services): void {
  void sweep(services, () => services.journal.load(LEFTOVERS));
}

async function sweep({ journal, environment }: Services, due: () => Promise<Map<string, Leftovers>>): Promise<void> {
  async function empty<T>(table: Table<T>): Promise<void> {
    for (;;) {
      const { items } = await journal.store.list(table.namespace, { limit: DELETIONS_PER_COMMIT });
      if (items.length === 0) return;
      for (const { key } of items) journal.delete(table, key);
      await journal.durable();
    }
  }

  try {
    for (const [channelId, { keepsRevoked }] of await due()) {
      if (!keepsRevoked) await empty(revokedOf(channelId as ChannelId));
      await empty(statesOf(channelId as ChannelId));
      journal.delete(LEFTOVERS, channelId);
    }
  } catch (error) {
    if (journal.isStopped) return;
    environment.log('warn', `The records of a settled channel are kept until the next start. ${messageOf(error)}`);
  }
}
