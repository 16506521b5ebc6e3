import type { Store } from '../../node/ports/store.ts';
import { toSat } from '../../values/amounts.ts';
import type { Activity, Wallet } from '../api.ts';
import type { History, Sieve } from '../history.ts';
import { type Labels, labelKey } from './labels.ts';
import { NotedWords } from './noted-words.ts';
import type { ActivityQuery } from './query.ts';
import { sieveOf } from './sieve.ts';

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
      (word.length >= MIN_ID_LENGTH &&
        [item.id, ...ids].some((id) => id?.slice(0, word.length).toLowerCase() === word)),
  );
}

const methodOf = ({ kind }: Activity): ActivityQuery['method'] =>
  kind === 'lightning' || kind === 'onchain' ? kind : 'channels';

function matcherOf({ text = '', direction, status, method }: ActivityQuery): (item: Activity) => boolean {
  const words = folded(text).match(/\S+/g) ?? [];
  return (item) =>
    (!direction || item.direction === direction) &&
    (!status || item.status === status) &&
    (!method || methodOf(item) === method) &&
    (words.length === 0 || hasWords(item, words));
}

/**
 * Reading each payment's note by its id is what makes a walk through the history slow. So the notes' words are kept in
 * memory, and only a payment that matches is read in full. No index is stored, so paying costs nothing more.
 */
export function activitySearch(history: History, labels: Labels, store: Store): Wallet['searchActivity'] {
  const noted = new NotedWords(store);
  async function sieveFor(query: ActivityQuery, isFirstPage: boolean): Promise<Sieve | undefined> {
    // The first page is read the plain way, so that the latest matches show while the notes are still being read.
    if (isFirstPage || !Object.values(query).some(Boolean)) return undefined;
    const matches = matcherOf(query);
    const [labelled] = await Promise.all([labels.byKey(), query.text && noted.catchUp()]);
    return sieveOf(store, (payment) => {
      const label = labelled.get(labelKey('payment', payment.id))?.label;
      return matches({ ...payment, kind: 'lightning', label, recipient: noted.of(payment.id) });
    });
  }
  return async (query, page) => {
    const { items, ...rest } = await history.page(page, await sieveFor(query, page.token === undefined));
    return { ...rest, items: items.filter(matcherOf(query)) };
  };
}
