import fc from 'fast-check';
import { describe, expect, test, vi } from 'vitest';
import { faultyStore } from '../../../test/faulty-store.ts';
import { ManualClock } from '../../../test/manual-clock.ts';
import { settle } from '../../../test/memory-sockets.ts';
import { seededEntropy } from '../../../test/seeded-entropy.ts';
import { LeydenError } from '../../values/errors.ts';
import { Spending } from './spending.ts';

const DAY = 86_400_000;
const START = Date.UTC(2026, 0, 1);
const grantOf = (amount, renewal = 'never', id = 'app') => ({ id, permissions: ['*'], budget: { amount, renewal } });
const idOf = (number) => number.toString(16).padStart(64, '0');
const never = () => new Promise(() => {});
const failing = (code) => () => Promise.reject(new LeydenError(code, 'No.'));

/** `Spending` over a history that the test writes, and a clock that it can set either way. */
async function bench() {
  const [payments, timers, entropy] = [new Map(), new ManualClock(), seededEntropy('spending')];
  let announce = () => {};
  const node = {
    payment: async (id) => payments.get(id),
    onChange(listener) {
      announce = listener;
      return () => {};
    },
  };
  const it = {
    now: START,
    store: faultyStore(),
    timers,
    node,
    payments,
    send: (grant, number, limit) =>
      it.spending.lightning(grant, { paymentId: idOf(number), limit }, async () => {
        payments.set(idOf(number), { direction: 'sent', status: 'pending' });
      }),
    /** Without a cost, it fails. */
    async end(number, cost) {
      const outcome = cost === undefined ? { status: 'failed' } : { status: 'succeeded', amount: cost - 1n, fee: 1n };
      payments.set(idOf(number), { direction: 'sent', ...outcome });
      announce();
      await settle();
    },
    async crash() {
      const clock = { now: () => it.now, after: (delay, action) => timers.after(delay, action) };
      it.store = it.store.copy();
      it.spending = await Spending.open({ store: it.store, node, environment: { clock, entropy, log: () => {} } });
    },
  };
  await it.crash();
  return it;
}

describe('concurrency', () => {
  test('of ten payments at once, only those that fit start', async () => {
    const [it, grant] = [await bench(), grantOf(1000n)];
    const results = await Promise.allSettled(Array.from({ length: 10 }, (_, number) => it.send(grant, number, 300n)));
    expect(results.flatMap(({ reason }) => reason?.code ?? [])).toEqual(Array(7).fill('budgetExceeded'));
    expect(it.payments.size).toBe(3);
    expect(it.store.batches).toHaveLength(1);
    expect(it.spending.usage(grant)).toEqual({ spent: 0n, inFlight: 900n, remaining: 100n });
    expect(it.spending.usage(grantOf(1000n, 'never', 'other')).remaining).toBe(1000n);
  });

  test('a payment that has ended makes room even before the node announces it', async () => {
    const [it, grant] = [await bench(), grantOf(1000n)];
    await it.send(grant, 1, 1000n);
    await settle();
    it.payments.set(idOf(1), { direction: 'sent', status: 'failed' });
    await it.send(grant, 2, 1000n);
    expect(it.spending.usage(grant).inFlight).toBe(1000n);
  });

  test('a repeated id is a duplicate even when the budget is gone, and frees nothing', async () => {
    const [it, grant] = [await bench(), grantOf(1000n)];
    const twins = await Promise.allSettled([it.send(grant, 1, 1000n), it.send(grant, 1, 1n)]);
    expect(twins.map(({ reason }) => reason?.code)).toEqual([undefined, 'duplicatePaymentId']);
    expect(it.spending.usage(grant).inFlight).toBe(1000n);
    await it.end(1, 1000n);
    await expect(it.send(grant, 1, 1000n)).rejects.toMatchObject({ code: 'duplicatePaymentId' });
    expect(it.spending.usage(grant)).toEqual({ spent: 1000n, inFlight: 0n, remaining: 0n });
  });

  test('a twin goes ahead if the first was refused', async () => {
    const [it, grant] = [await bench(), grantOf(1000n)];
    const first = it.spending.lightning(grant, { paymentId: idOf(1), limit: 1000n }, failing('noRoute'));
    const twins = await Promise.allSettled([first, it.send(grant, 1, 700n)]);
    expect(twins.map(({ reason }) => reason?.code)).toEqual(['noRoute', undefined]);
    expect(it.spending.usage(grant).inFlight).toBe(700n);
  });

  test.each([
    ['revoked', 'unauthorized', (it) => it.spending.forget('app')],
    ['expired', 'unauthorized', (it) => Object.assign(it, { now: START + 1 })],
    ['stopped', 'stopped', (it) => it.spending.stop()],
  ])('what is %s while its reservation is being stored pays nothing, then or later', async (_, code, interrupt) => {
    const [it, grant, pay] = [await bench(), { ...grantOf(1000n), expiresAt: START + 1 }, vi.fn()];
    it.store.hold();
    const paying = it.spending.outright(grant, 600n, pay).catch((error) => error.code);
    await settle();
    const interrupted = interrupt(it);
    it.store.release();
    expect(await paying).toBe(code);
    await interrupted;
    await expect(it.spending.outright(grant, 1n, pay)).rejects.toMatchObject({ code });
    expect(pay).not.toHaveBeenCalled();
    await it.crash();
    expect(it.spending.usage(grant).remaining).toBe(1000n);
  });
});

describe('doubt', () => {
  test.each([
    ['insufficientFunds', 0n],
    ['broadcastRejected', 0n],
    ['stopped', 600n],
    ['storageFailed', 600n],
  ])('an outright payment that throws %s costs %i', async (code, spent) => {
    const [it, grant] = [await bench(), grantOf(1000n)];
    await expect(it.spending.outright(grant, 600n, failing(code))).rejects.toMatchObject({ code });
    await it.crash();
    expect(it.spending.usage(grant)).toMatchObject({ spent, inFlight: 0n });
  });

  test('a crash inside `pay` frees a payment that the node never had, but not an outright one', async () => {
    const [it, grant] = [await bench(), grantOf(1000n)];
    void it.spending.lightning(grant, { paymentId: idOf(1), limit: 300n }, never);
    void it.spending.outright(grant, 200n, never);
    await settle();
    await it.spending.refresh();
    expect(it.spending.usage(grant).inFlight).toBe(500n);
    await it.crash();
    expect(it.spending.usage(grant)).toEqual({ spent: 200n, inFlight: 0n, remaining: 800n });
  });

  test('a `pay` that throws after sending is still charged', async () => {
    const [it, grant] = [await bench(), grantOf(1000n)];
    const pay = async () => {
      it.payments.set(idOf(1), { direction: 'sent', status: 'pending' });
      throw new Error('Late.');
    };
    await expect(it.spending.lightning(grant, { paymentId: idOf(1), limit: 300n }, pay)).rejects.toThrow('Late.');
    await it.end(1, 250n);
    expect(it.spending.usage(grant).spent).toBe(250n);
  });

  test('a payment that the history cannot account for costs its whole limit', async () => {
    const [it, grant] = [await bench(), grantOf(1000n)];
    await it.spending.lightning(grant, { paymentId: idOf(1), limit: 300n }, async () => {});
    await it.send(grant, 2, 400n);
    it.payments.set(idOf(2), { direction: 'received', status: 'succeeded', amount: 1n, fee: 0n });
    await it.spending.refresh();
    expect(it.spending.usage(grant).spent).toBe(700n);
  });

  test('nothing is paid while the store fails, and what was settled meanwhile is stored later', async () => {
    const [it, grant] = [await bench(), grantOf(1000n)];
    await it.send(grant, 1, 300n);
    it.store.failure = 'The disk is full.';
    await it.end(1, 250n);
    await expect(it.send(grant, 2, 300n)).rejects.toMatchObject({ code: 'storageFailed' });
    await settle();
    expect(it.payments.has(idOf(2))).toBe(false);
    it.store.failure = undefined;
    it.timers.advance(5000);
    await settle();
    it.payments.clear();
    await it.crash();
    expect(it.spending.usage(grant)).toEqual({ spent: 250n, inFlight: 0n, remaining: 750n });
  });

  test('a history that cannot be read frees nothing', async () => {
    const [it, grant] = [await bench(), grantOf(1000n)];
    await it.send(grant, 1, 300n);
    it.node.payment = failing('storageFailed');
    await it.crash();
    expect(it.spending.usage(grant).inFlight).toBe(300n);
  });

  test.each([-1n, 2n ** 64n])('a cost of %i is refused, even without a budget', async (cost) => {
    const paying = (await bench()).spending.outright({ id: 'admin', permissions: ['*'] }, cost, never);
    await expect(paying).rejects.toMatchObject({ code: 'invalidAmount' });
  });
});

describe('time', () => {
  test('a payment in flight at midnight counts against the new day', async () => {
    const [it, grant] = [await bench(), grantOf(1000n, 'daily')];
    await it.spending.outright(grant, 300n, async () => {});
    await it.send(grant, 1, 700n);
    it.now = START + DAY - 1;
    await expect(it.send(grant, 2, 1n)).rejects.toThrow('It renews at 2026-01-02T00:00:00.000Z.');
    it.now += 1;
    expect(it.spending.usage(grant)).toEqual({ spent: 0n, inFlight: 700n, remaining: 300n, renewsAt: START + 2 * DAY });
    await it.end(1, 650n);
    expect(it.spending.usage(grant).remaining).toBe(350n);
  });

  test('a clock that goes back over midnight and on again renews nothing', async () => {
    const [it, grant] = [await bench(), grantOf(1000n, 'daily')];
    await it.spending.outright(grant, 900n, async () => {});
    it.now = START - 1000;
    await it.crash();
    await it.spending.outright(grant, 100n, async () => {});
    it.now = START + 1000;
    expect(it.spending.usage(grant)).toMatchObject({ remaining: 0n, renewsAt: START + DAY });
  });
});

test('a revoked grant leaves nothing in the store', async () => {
  const [it, grant] = [await bench(), grantOf(1000n)];
  await it.spending.outright(grant, 100n, async () => {});
  await it.send(grant, 1, 300n);
  await it.spending.forget(grant.id);
  await it.end(1, 300n);
  for (const namespace of ['wallet/access/accounts', 'wallet/access/reservations']) {
    expect((await it.store.list(namespace, { limit: 1 })).items).toEqual([]);
  }
});

test('under any crashes and failing commits, the books match the history and the budget holds', async () => {
  const step = fc.record({
    kind: fc.constantFrom('send', 'send', 'send', 'succeed', 'fail', 'crash', 'toggleStore'),
    number: fc.nat(7),
    limit: fc.bigInt(2n, 500n),
  });
  const story = fc.asyncProperty(fc.array(step, { minLength: 20, maxLength: 50 }), async (steps) => {
    const [it, grant] = [await bench(), grantOf(1000n)];
    const [pending, expected] = [new Map(), { spent: 0n, inFlight: 0n }];
    for (const { kind, number, limit } of steps) {
      if (kind === 'crash') await it.crash();
      else if (kind === 'toggleStore') it.store.failure = it.store.failure ? undefined : 'The disk is full.';
      else if (kind === 'send') {
        const fits = expected.spent + expected.inFlight + limit <= 1000n;
        const isDue = fits && !it.store.failure && !it.payments.has(idOf(number));
        const [{ status }] = await Promise.allSettled([it.send(grant, number, limit)]);
        expect(status).toBe(isDue ? 'fulfilled' : 'rejected');
        if (isDue) pending.set(number, limit);
      } else if (pending.has(number)) {
        const cost = kind === 'succeed' ? pending.get(number) - 1n : undefined;
        pending.delete(number);
        expected.spent += cost ?? 0n;
        await it.end(number, cost);
      }
      await settle();
      expected.inFlight = [...pending.values()].reduce((sum, each) => sum + each, 0n);
      expect(it.spending.usage(grant)).toMatchObject(expected);
    }
  });
  await fc.assert(story, { seed: 1, numRuns: 60 });
});
