import { createContext, startTransition, use, useCallback, useEffect, useRef, useState } from 'react';
import { present } from '../../values/errors.ts';
import type { Activity, WalletView } from '../../wallet/app-api.ts';
import { problemText } from '../text/problem-text.ts';
import { api } from './worker.ts';

export const WalletContext = createContext<WalletView | undefined>(undefined);

/** The open wallet. Only for screens inside the `Shell`. */
export const useWallet = (): WalletView => present(use(WalletContext), 'the open wallet');

export interface Answer<T> {
  readonly loaded: boolean;
  readonly value?: T;
  readonly problem?: string;
}

/**
 * Asks the worker, and asks again whenever the wallet changes. Changes that come while it is answering share one more
 * question, so a busy worker never gets a backlog. Keep `ask` stable with `useCallback`.
 */
export function useLiveAnswer<T>(ask: () => Promise<T>): Answer<T> {
  const wallet = useWallet();
  const [answer, setAnswer] = useState<Answer<T>>({ loaded: false });
  const question = useRef({ ask, isOut: false, isOutdated: false });
  useEffect(() => {
    if (question.current.ask !== ask) question.current = { ask, isOut: false, isOutdated: false };
    const asked = question.current;
    async function refresh(): Promise<void> {
      asked.isOut = true;
      while (asked.isOutdated && question.current === asked) {
        asked.isOutdated = false;
        const next = await ask().then(
          (value) => ({ value }),
          (error: unknown) => ({ problem: problemText(error) }),
        );
        if (question.current !== asked) break;
        startTransition(() => setAnswer(({ value }) => ({ loaded: true, value, ...next })));
      }
      asked.isOut = false;
    }
    asked.isOutdated = true;
    if (!asked.isOut) void refresh();
  }, [ask, wallet]);
  return answer;
}

/** One payment or transaction, kept up to date. An id that the wallet does not know gives no value. */
export function useActivityItem(id: string): Answer<Activity | undefined> {
  return useLiveAnswer(useCallback(async () => await api.activityItem(id as Activity['id']), [id]));
}
