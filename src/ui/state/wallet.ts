import { createContext, use, useCallback, useEffect, useRef, useState } from 'react';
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

/** Asks the worker, and asks again whenever the wallet changes. Keep `ask` stable with `useCallback`. */
export function useLiveAnswer<T>(ask: () => Promise<T>): Answer<T> {
  const wallet = useWallet();
  const [answer, setAnswer] = useState<Answer<T>>({ loaded: false });
  const turns = useRef({ asked: 0, shown: 0 });
  useEffect(() => {
    const turn = ++turns.current.asked;
    const show = (next: Omit<Answer<T>, 'loaded'>) => {
      if (turn < turns.current.shown) return;
      turns.current.shown = turn;
      setAnswer(({ value }) => ({ loaded: true, value, ...next }));
    };
    ask().then(
      (value) => show({ value }),
      (error: unknown) => show({ problem: problemText(error) }),
    );
  }, [ask, wallet]);
  return answer;
}

/** One payment or transaction, kept up to date. An id that the wallet does not know gives no value. */
export function useActivityItem(id: string): Answer<Activity | undefined> {
  return useLiveAnswer(useCallback(async () => await api.activityItem(id as Activity['id']), [id]));
}
