import type { Page, PageRequest } from '../../node/ports/store.ts';
import { toSat } from '../../values/amounts.ts';
import type { Activity, Wallet } from '../api.ts';
import type { ActivityQuery } from './api.ts';

/** Where one call stops reading, so that a search that finds nothing can show progress and be given up. */
export const MAX_SCANNED = 1000;
/** Once the first page has not been enough, matches are sparse and larger reads are cheaper. */
const SPARSE_PAGE = 250;
/** Anything shorter would match ids by chance. */
const MIN_ID_LENGTH = 6;

/** Without case or accents. */
const folded = (text: string): string => text.normalize('NFKD').replace(/\p{M}/gu, '').toLowerCase();

function hasWords(item: Activity, words: readonly string[]): boolean {
  const [prose, ids] =
    item.kind === 'lightning'
      ? [
          [item.recipient, item.context?.payerNote],
          [item.paymentHash, item.payee, item.invoice, item.offer],
        ]
      : [[], [item.address, item.channelId, ...(item.otherIds ?? [])]];
  const text = folded([item.label, item.description, ...prose].join(' '));
  return words.every(
    (word) =>
      text.includes(word) ||
      word.replace(/[.,'’](?=\d{3})/g, '') === `${toSat(item.amount)}` ||
      (word.length >= MIN_ID_LENGTH && [item.id, ...ids].some((id) => id?.toLowerCase().startsWith(word))),
  );
}

const methodOf = ({ kind }: Activity): ActivityQuery['method'] =>
  kind === 'lightning' || kind === 'onchain' ? kind : 'channels';

/** Whole pages of the history are read, so the result may hold more than `limit` entries. */
export async function searchActivity(
  wallet: Pick<Wallet, 'activity'>,
  { text = '', direction, status, method }: ActivityQuery,
  { limit, token }: PageRequest,
): Promise<Page<Activity>> {
  const words = folded(text).match(/\S+/g) ?? [];
  const matches = (item: Activity): boolean =>
    (!direction || item.direction === direction) &&
    (!status || item.status === status) &&
    (!method || methodOf(item) === method) &&
    (words.length === 0 || hasWords(item, words));

  const items: Activity[] = [];
  let [next, scanned] = [token, 0];
  do {
    const page = await wallet.activity({ limit: scanned === 0 ? limit : SPARSE_PAGE, token: next });
    items.push(...page.items.filter(matches));
    scanned += page.items.length;
    next = page.next;
  } while (next !== undefined && items.length < limit && scanned < MAX_SCANNED);
  return { items, ...(next !== undefined && { next }) };
}
