import { useCallback, useEffect, useState } from 'react';
import type { Activity, ActivityQuery } from '../../wallet/app-api.ts';
import { problemText } from '../text/problem-text.ts';
import { useLiveAnswer } from './wallet.ts';
import { api } from './worker.ts';

const PAGE_SIZE = 50;

interface Found {
  readonly items: readonly Activity[];
  readonly next?: string;
  readonly isComplete: boolean;
  readonly problem?: string;
}

/**
 * Reads on until it has `wanted` matches or the history ends. Each page is read once. `query` must stay the same
 * for as long as the component lives.
 */
export function useActivitySearch(query: ActivityQuery, wanted: number): Found & { retry(): void } {
  const [found, setFound] = useState<Found>({ items: [], isComplete: false });
  const needsMore = !found.isComplete && !found.problem && found.items.length < wanted;
  useEffect(() => {
    if (!needsMore) return;
    let isWanted = true;
    api.searchActivity(query, { limit: PAGE_SIZE, token: found.next }).then(
      ({ items, next }) => isWanted && setFound({ items: found.items.concat(items), next, isComplete: !next }),
      (error: unknown) => isWanted && setFound({ ...found, problem: problemText(error) }),
    );
    return () => {
      isWanted = false;
    };
  }, [query, found, needsMore]);
  return { ...found, retry: () => setFound({ ...found, problem: undefined }) };
}

/** Changes when the activity gains an entry. It is empty if there is none, and `undefined` until that is known. */
export function useNewestId(): string | undefined {
  const { value, loaded } = useLiveAnswer(useCallback(() => api.activity({ limit: 1 }), []));
  return loaded ? (value?.items[0]?.id ?? '') : undefined;
}
