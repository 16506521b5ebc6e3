import { afterEach, expect, test, vi } from 'vitest';
import { systemEnvironment } from './system-environment.ts';

afterEach(() => vi.useRealTimers());

test('entropy fills any length, to its end', () => {
  const bytes = systemEnvironment().entropy(70_000);
  expect(bytes.length).toBe(70_000);
  expect(bytes.subarray(-32)).not.toEqual(new Uint8Array(32));
});

test('short requests never get the same bytes, nor the zeros that those before them left', () => {
  const { entropy } = systemEnvironment();
  const drawn = Array.from({ length: 300 }, (_, i) => Buffer.from(entropy([16, 32, 1000, 1024][i % 4])));
  const pieces = drawn.flatMap((bytes) => bytes.toString('hex').match(/.{16}/g));
  expect(new Set([...pieces, '0'.repeat(16)]).size).toBe(75 * (2 + 4 + 125 + 128) + 1);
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
