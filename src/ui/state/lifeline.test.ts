import { afterEach, expect, test, vi } from 'vitest';
import { MOST_UNANSWERED, PING_INTERVAL_MS, watchWorker } from './lifeline.ts';

afterEach(() => {
  vi.useRealTimers();
  vi.unstubAllGlobals();
});

test('only a worker that has started, and stays silent while the page is in sight, is given up, and once', () => {
  const [page, lost, request] = [{ hidden: false }, vi.fn(), vi.fn(async (_name, _granted) => {})];
  vi.useFakeTimers();
  vi.stubGlobal('document', page);
  vi.stubGlobal('navigator', { locks: { request } });
  const addEventListener = vi.fn();
  watchWorker({ postMessage() {}, addEventListener }, { log() {}, lost });
  const say = (data) => addEventListener.mock.calls[0][1]({ data });
  const wait = (pings) => vi.advanceTimersByTime(pings * PING_INTERVAL_MS);

  wait(100);
  say({ lifeline: 'holds', lock: 'alive' });
  wait(MOST_UNANSWERED);
  say({ lifeline: 'pong' });
  wait(MOST_UNANSWERED);
  page.hidden = true;
  wait(100);
  page.hidden = false;
  wait(MOST_UNANSWERED);
  expect(lost).not.toHaveBeenCalled();

  wait(1);
  // Ending the worker releases its lock.
  request.mock.calls[0][1]();
  expect(lost.mock.calls).toEqual([['hung']]);
});
