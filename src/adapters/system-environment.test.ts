import { afterEach, expect, test, vi } from 'vitest';
import { systemEnvironment } from './system-environment.ts';

afterEach(() => vi.useRealTimers());

test('entropy fills any length, to its end', () => {
  const bytes = systemEnvironment().entropy(70_000);
  expect(bytes.length).toBe(70_000);
  expect(bytes.subarray(-32)).not.toEqual(new Uint8Array(32));
});

test('a timer can wait for months, and be cancelled on the way', () => {
  vi.useFakeTimers();
  const { clock } = systemEnvironment();
  const days = (count) => count * 86_400_000;
  const start = clock.now();
  const fired = [];
  clock.after(days(60), () => fired.push(clock.now() - start));
  const cancel = clock.after(days(59), () => fired.push('cancelled'));
  vi.advanceTimersByTime(days(30));
  cancel();
  vi.runAllTimers();
  expect(fired).toEqual([days(60)]);
});
