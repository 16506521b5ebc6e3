/** Every store numbers its keys from 1 as they are created, and never uses a number twice. That number is the place. */
import type { Entry, Page, PageRequest } from '../../node/ports/store.ts';
import { LeydenError } from '../../values/errors.ts';

export interface PlacedEntry extends Entry {
  readonly place: number;
}

/** IndexedDB counts results in 32 bits. */
const LARGEST_PAGE = 2 ** 31;

/** Finds up to `count` entries whose places are below `before`, newest first. */
export type FindEntries = (before: number, count: number) => Promise<readonly PlacedEntry[]>;

/** Answers a page request. The token is the place of the page's last entry, which no later write can move. */
export async function readPage({ limit, token }: PageRequest, find: FindEntries): Promise<Page<Entry>> {
  if (!Number.isInteger(limit) || limit < 1) {
    throw new LeydenError('invalidArgument', `A page holds a whole number of items, from 1 up, and not ${limit}.`);
  }
  if (token !== undefined && !/^[1-9]\d{0,14}$/.test(token)) {
    throw new LeydenError('invalidArgument', 'The page token is not one of ours. Start again from the first page.');
  }
  const size = Math.min(limit, LARGEST_PAGE);
  // One more than was asked for tells whether this page is the last.
  const found = await find(token === undefined ? Number.MAX_SAFE_INTEGER : Number(token), size + 1);
  const items = found.slice(0, size).map(({ key, value }) => ({ key, value }));
  return found.length > size ? { items, next: String(found[size - 1]?.place) } : { items };
}
