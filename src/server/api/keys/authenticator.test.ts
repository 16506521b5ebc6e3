import { createHash, createHmac } from 'node:crypto';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, onTestFinished, test } from 'vitest';
import { faultyStore } from '../../../../test/faulty-store.ts';
import { settle } from '../../../../test/memory-sockets.ts';
import { fromHex, fromUtf8 } from '../../../values/bytes.ts';
import { authHeader } from '../signature.ts';
import { Authenticator } from './authenticator.ts';
import { KeyRing } from './key-ring.ts';
import { SeenRequests } from './seen-requests.ts';

const START = 1_800_000_000;
const YEAR = 365 * 86_400;
const REFUSED = { code: 'unauthorized' };

async function door(limits = {}) {
  const folder = mkdtempSync(join(tmpdir(), 'leyden-auth-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  let nonce = 0;
  const it = {
    seconds: START,
    store: faultyStore(),
    sign(seconds = it.seconds, body = `{"nonce":${nonce++}}`) {
      const header = authHeader(it.key, 'Bolt11Send', body, seconds);
      return { header, endpoint: 'Bolt11Send', body: fromUtf8(body), once: true };
    },
    check: (request) => it.authenticator.check(request),
    async restart() {
      it.store = it.store.copy();
      it.authenticator = await Authenticator.open({ ring: it.ring, store: it.store, clock });
    },
  };
  const clock = { now: () => it.seconds * 1000 };
  it.ring = await KeyRing.open({ folder, endpoints: ['Bolt11Send'], clock, log: () => {} });
  it.key = fromHex(await it.ring.create({ name: 'till', permissions: ['Bolt11Send'], ...limits }));
  await it.restart();
  return it;
}

describe('signatures', () => {
  test('the header is what OpenSSL makes of the recipe', () => {
    const [key, body] = [Buffer.alloc(32, 7), '{"description":"café"}'];
    const id = createHash('sha256').update(key).digest('hex').slice(0, 16);
    const mac = createHmac('sha256', key).update(`${START}\nBolt11Send\n${body}`).digest('hex');
    expect(authHeader(key, 'Bolt11Send', body, START + 0.9)).toBe(`HMAC ${id}:${START}:${mac}`);
  });

  test('a request that differs in any part is refused, writes nothing, and does not use up the real one', async () => {
    const it = await door();
    const request = it.sign();
    const { header } = request;
    const adminId = it.ring.list()[0].id;
    const headers = [undefined, null, '', 'Bearer x', header.slice(0, -2), `${header}00`, `${header}\n`];
    headers.push(header.replace(`:${START}:`, `:${START + 1}:`), header.replace(`:${START}:`, `:0${START}:`));
    headers.push(header.replace(/ \w+/, ` ${adminId}`), authHeader(new Uint8Array(32), 'Bolt11Send', '{}', START));
    for (const change of [
      { endpoint: 'Keysend' },
      { body: fromUtf8('{}') },
      ...headers.map((header) => ({ header })),
    ]) {
      await expect(it.check({ ...request, ...change })).rejects.toMatchObject(REFUSED);
    }
    expect(it.store.batches).toEqual([]);
    expect(await it.check(request)).toEqual(it.ring.list()[1]);
  });

  test('a signature is good for 60 seconds either way', async () => {
    const it = await door();
    const results = await Promise.allSettled([-61, -60, 60, 61].map((skew) => it.check(it.sign(START + skew))));
    expect(results.map(({ reason }) => reason?.code)).toEqual(['unauthorized', undefined, undefined, 'unauthorized']);
  });

  test('a key ends at its expiry', async () => {
    const it = await door({ expiresAt: (START + 10) * 1000 });
    it.seconds += 9;
    await it.check(it.sign());
    it.seconds += 1;
    await expect(it.check({ ...it.sign(START), once: false })).rejects.toThrow('expired');
  });

  test('a key that is revoked while its request is being recorded does not get in', async () => {
    const it = await door();
    it.store.hold();
    const checking = it.check(it.sign());
    await settle();
    await it.ring.revoke('till');
    it.store.release();
    await expect(checking).rejects.toMatchObject(REFUSED);
  });
});

describe('replays', () => {
  test('reading can be repeated, and writes nothing', async () => {
    const it = await door();
    const request = { ...it.sign(), once: false };
    for (const _ of [1, 2]) expect((await it.check(request)).name).toBe('till');
    expect(it.store.batches).toEqual([]);
  });

  test('of copies that arrive together one gets in, however it is spelt, and none after a restart', async () => {
    const it = await door();
    const request = it.sign(START + 60);
    const copies = [request, request, { ...request, header: request.header.toUpperCase() }];
    const results = await Promise.allSettled(copies.map(it.check));
    expect(results.map(({ status }) => status)).toEqual(['fulfilled', 'rejected', 'rejected']);
    it.seconds += 120;
    await it.restart();
    await expect(it.check(request)).rejects.toThrow('received before');
    await it.check(it.sign(START + 60));
  });

  test('a request that could not be recorded does not get in, then or later', async () => {
    const it = await door();
    const request = it.sign();
    it.store.failure = 'The disk is full.';
    await expect(it.check(request)).rejects.toMatchObject({ code: 'storageFailed' });
    it.store.failure = undefined;
    await expect(it.check(request)).rejects.toMatchObject(REFUSED);
    await it.check(it.sign());
  });

  test('old requests leave the store, and a clock that is set back does not revive them', async () => {
    const it = await door();
    const old = it.sign();
    await it.check(old);
    it.seconds += 61;
    await it.check(it.sign());
    expect((await it.store.list('api/seen-requests', { limit: 10 })).items).toHaveLength(1);
    it.seconds = START + 1;
    await it.restart();
    await expect(it.check(old)).rejects.toThrow('clock was set back');
    await it.check(it.sign());
  });

  test('a clock that was a year fast bars nobody once it is right', async () => {
    const it = await door();
    await it.check(it.sign());
    for (let minutes = 0; minutes < 200; minutes += 2) {
      it.seconds = START + YEAR + 60 * minutes;
      await it.check(it.sign());
    }
    it.seconds = START + 12_000;
    await it.restart();
    expect((await it.check(it.sign())).name).toBe('till');
    expect((await it.store.get('api/forgotten-requests', 'spans')).length).toBeLessThan(400);
  });

  test('one key cannot fill the record, or crowd out another', async () => {
    const seen = await SeenRequests.load(faultyStore(), 2);
    const admit = (keyId, byte, seconds = START) => seen.admit({ keyId, seconds, mac: Uint8Array.of(byte) }, seconds);
    await Promise.all([admit('busy', 1), admit('busy', 2)]);
    await expect(admit('busy', 3)).rejects.toMatchObject({ code: 'notReady' });
    await admit('quiet', 4);
    await admit('busy', 5, START + 1);
  });

  test('no request gets in twice, whatever the clock and restarts do', async () => {
    const it = await door();
    const step = fc.record({ jump: fc.integer({ min: -150, max: 300 }), restarts: fc.boolean() });
    const story = fc.asyncProperty(fc.array(step, { minLength: 60, maxLength: 80 }), async (steps) => {
      Object.assign(it, { seconds: START, store: faultyStore() });
      await it.restart();
      const admitted = [];
      for (const { jump, restarts } of steps) {
        if (restarts) await it.restart();
        it.seconds += jump;
        const request = it.sign();
        if (await it.check(request).catch(() => false)) admitted.push({ request, seconds: it.seconds });
      }
      expect(admitted.length).toBeGreaterThan(0);
      for (const { request, seconds } of admitted) {
        it.seconds = seconds;
        await expect(it.check(request)).rejects.toMatchObject(REFUSED);
      }
    });
    await fc.assert(story, { seed: 1, numRuns: 10 });
  });
});
