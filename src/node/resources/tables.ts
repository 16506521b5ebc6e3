import type { Misuse } from '../../lightning/resources/resource-manager.ts';
import { type Standing, storedStanding } from '../../lightning/resources/standing.ts';
import { hasCode } from '../../values/errors.ts';
import { u48 } from '../../wire/codec.ts';
import { channelId } from '../../wire/fields.ts';
import { record } from '../../wire/record.ts';
import { readValue, type Table } from '../journal.ts';
import { listAll } from '../ports/store.ts';
import type { Services } from '../services.ts';

/** By channel id. */
export const STANDINGS: Table<Standing> = {
  namespace: 'node/standings',
  what: 'reputation of channel',
  codec: storedStanding,
};

/** One for each pair of channels, apart from their standings, so that no record grows with the number of channels. */
export const MISUSES: Table<Misuse> = {
  namespace: 'node/misuses',
  what: 'congestion ban',
  codec: record({ incoming: [0, channelId], outgoing: [2, channelId], at: [4, u48] }),
};

export const misuseKey = ({ incoming, outgoing }: Misuse): string => `${incoming}/${outgoing}`;

/** No money depends on these records, so a damaged one is passed over: it must not keep the channels from running. */
export async function loadUndamaged<T>({ journal, environment }: Services, table: Table<T>): Promise<Map<string, T>> {
  const values = new Map<string, T>();
  for (const { key, value } of await listAll(journal.store, table.namespace)) {
    try {
      values.set(key, readValue(table, key, value));
    } catch (error) {
      if (!hasCode(error, 'storageDamaged')) throw error;
      environment.log('warn', `The stored ${table.what} ${key} is damaged, so it starts from nothing.`);
    }
  }
  return values;
}
