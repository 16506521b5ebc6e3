import type { Clock } from '../../node/ports/environment.ts';
import type { Wallet } from '../api.ts';

/** Resolves to `true` as soon as a change of the wallet makes `condition` hold, or to `false` after the timeout. */
export function waitUntil(
  wallet: Pick<Wallet, 'onChange'>,
  clock: Clock,
  timeoutMs: number,
  condition: () => boolean,
): Promise<boolean> {
  if (condition()) return Promise.resolve(true);
  return new Promise((resolve) => {
    const finish = (met: boolean) => {
      stopListening();
      stopTimer();
      resolve(met);
    };
    const stopListening = wallet.onChange(() => {
      if (condition()) finish(true);
    });
    const stopTimer = clock.after(timeoutMs, () => finish(false));
  });
}
