import { useEffect } from 'react';
import { preference } from './preference.ts';
import { api } from './worker.ts';

export const autoLockMinutes = preference('auto-lock', ['5', '1', '15', '60', 'never']);

const SIGNS_OF_USE = ['pointerdown', 'keydown', 'wheel', 'input'];
const CHECK_MS = 5000;

/** Locks the wallet once nobody has used the page for a while. The worker ignores that of a wallet without a lock. */
export function useAutoLock(): void {
  const minutes = autoLockMinutes.use();
  useEffect(() => {
    if (minutes === 'never') return;
    let usedAt = Date.now();
    // By the clock, since timers stand still while a device sleeps. Setting the clock back counts as time away too.
    function check(): void {
      if (Math.abs(Date.now() - usedAt) >= Number(minutes) * 60_000) api.lock().catch(console.warn);
    }
    function use(): void {
      check();
      usedAt = Date.now();
    }
    const listening = new AbortController();
    const options = { signal: listening.signal, capture: true, passive: true };
    for (const sign of SIGNS_OF_USE) addEventListener(sign, use, options);
    document.addEventListener('visibilitychange', check, options);
    const timer = setInterval(check, CHECK_MS);
    return () => {
      listening.abort();
      clearInterval(timer);
    };
  }, [minutes]);
}
