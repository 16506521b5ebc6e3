import { expect, onTestFinished, test, vi } from 'vitest';
import { KeepAlive, PONG_TIMEOUT_MS } from '../node/peers/keep-alive.ts';
import { systemEnvironment } from './system-environment.ts';
import { wakeableClock } from './wakeable-clock.ts';

function fakeClock() {
  vi.useFakeTimers();
  onTestFinished(() => void vi.useRealTimers());
  return wakeableClock(systemEnvironment().clock);
}

test('waking runs each timer that asked for it once, and no other', () => {
  const clock = fakeClock();
  const ran = [];
  clock.after(100, () => ran.push('timeout'));
  clock.after(100, () => ran.push('cancelled'), { orOnWake: true })();
  const retry = () => {
    ran.push('retry');
    clock.after(200, () => ran.push('next retry'), { orOnWake: true });
  };
  clock.after(100, retry, { orOnWake: true });
  clock.wake();
  expect(ran).toEqual(['retry']);
  vi.advanceTimersByTime(200);
  clock.wake();
  expect(ran).toEqual(['retry', 'timeout', 'next retry']);
});

test('waking pings a peer at once, and never cuts short the wait for its answer', () => {
  const clock = fakeClock();
  const actions = { ping: vi.fn(), dead: vi.fn() };
  new KeepAlive(clock, actions).start();
  clock.wake();
  clock.wake();
  expect(actions.ping).toHaveBeenCalledOnce();
  expect(actions.dead).not.toHaveBeenCalled();
  vi.advanceTimersByTime(PONG_TIMEOUT_MS);
  expect(actions.dead).toHaveBeenCalledOnce();
});
