import { createCipheriv, createHmac } from 'node:crypto';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { LeydenError } from '../../values/errors.ts';
import { decode, encode } from '../../wire/codec.ts';
import { assignedSlots } from './buckets.ts';
import { ResourceManager } from './resource-manager.ts';
import { newStanding, storedStanding } from './standing.ts';

const [IN, OUT, OTHER, THIRD] = ['11', '22', '33', '44'].map((byte) => byte.repeat(32));
const SALT = new Uint8Array(32).fill(7);
const START = Date.UTC(2026, 0, 1);
const [SECOND, DAY, WEEK] = [1000, 86_400_000, 604_800_000];
/** Four general slots, two for congestion and four protected, each of 100,000 msat. */
const TEN_SLOTS = { slots: 10, liquidity: 1_000_000n };
/** Of the usual HTLC: three blocks are twenty resolution periods, of which the first is free. */
const RISK = 19_000;

/** A manager with four channels, of which `OUT` has this reputation and `IN` this revenue. */
function setUp({ reputation = 0, earnings = 0, limits = TEN_SLOTS } = {}) {
  const manager = new ResourceManager();
  const standings = { [IN]: { earnings }, [OUT]: { reputation }, [OTHER]: {}, [THIRD]: {} };
  for (const [id, sums] of Object.entries(standings)) {
    manager.addChannel(id, limits ?? undefined, { ...newStanding(SALT, START), ...sums });
  }
  let nextId = 0;
  const usual = { incoming: IN, outgoing: OUT, amount: 50_000n, fee: 1_000n, cltvExpiry: 103, upgradable: true };
  const story = {
    manager,
    now: START,
    htlc: (terms) => ({ ...usual, accountable: false, id: nextId++, addedAt: story.now, ...terms }),
    moment: () => ({ now: story.now, height: 100 }),
    /** The HTLC, with `got`: its bucket, starred if it leaves accountable, or "fail". */
    add(terms?) {
      const htlc = story.htlc(terms);
      const { kind, place, accountable } = manager.addHtlc(htlc, story.moment());
      return { ...htlc, got: kind === 'fail' ? kind : `${place?.bucket}${accountable ? '*' : ''}` };
    },
    addMany: (count, terms?) => Array.from({ length: count }, () => story.add(terms).got),
    fillGeneral: () => story.add({ outgoing: THIRD, amount: 400_000n }),
    resolve(htlc, settled, afterMs = 0) {
      story.now += afterMs;
      return manager.resolveHtlc(htlc, settled, story.now);
    },
    view: (id) => manager.describe(id, story.now),
  };
  return story;
}

const repeat = (count, value) => Array(count).fill(value);

describe('reputation', () => {
  test.each([
    [false, true, 90, 1_000n],
    [false, true, 91, 0n],
    [false, false, 900, 0n],
    [true, true, 90, 1_000n],
    [true, true, 135, 500n],
    [true, true, 900, -8_000n],
    [true, false, 90, 0n],
    [true, false, 900, -9_000n],
  ])('accountable: %s, settled: %s, after %i s: %s msat', (accountable, settled, seconds, reputation) => {
    const story = setUp();
    const htlc = story.htlc();
    story.manager.trackHtlc(htlc, accountable, story.moment());
    story.resolve(htlc, settled, seconds * SECOND);
    expect([story.view(OUT).reputation, story.view(IN).revenue]).toEqual([reputation, settled ? 1_000n : 0n]);
  });

  test('halves in twelve weeks, and so is a quarter after its window', () => {
    const { manager } = setUp({ reputation: 1_000_000 });
    const after = (weeks) => manager.describe(OUT, START + weeks * WEEK).reputation;
    expect([after(12), after(24)]).toEqual([500_000n, 250_000n]);
  });

  test('must cover the revenue and the risk of every accountable HTLC, the new one included', () => {
    const accountable = { accountable: true };
    const enough = setUp({ earnings: 5_000, reputation: 5_000 + 2 * RISK });
    expect(enough.addMany(4)).toEqual(repeat(4, 'general'));
    expect(enough.addMany(3, accountable)).toEqual(['protected*', 'protected*', 'fail']);
    expect(enough.view(OUT).inFlightRisk).toBe(38_000n);
    expect(enough.add({ ...accountable, incoming: OTHER }).got).toBe('fail');
    expect(setUp({ earnings: 5_000, reputation: 4_999 + RISK }).add(accountable).got).toBe('fail');
  });
});

test('a steady income gives its two-week figure however short the history, and is not scaled up before that', () => {
  const story = setUp();
  const revenues = [];
  for (let hour = 1; hour <= 24 * 365; hour++) {
    story.now += DAY / 24;
    story.resolve(story.add(), true);
    if (hour % 24 === 0) revenues.push(Number(story.view(IN).revenue));
  }
  expect(revenues[0] / 24_000).toBeCloseTo(1, 1);
  for (const revenue of revenues.slice(14)) expect(revenue / 336_000).toBeCloseTo(1, 3);
});

describe('the buckets', () => {
  test('are 40, 20 and 40%, and a pair gets a twentieth of the general one', () => {
    const story = setUp({ limits: { slots: 483, liquidity: 1_000_000_000n } });
    expect(Object.values(story.view(IN).buckets).map(({ total }) => total)).toEqual([
      { slots: 193, liquidity: 400_000_000n },
      { slots: 96, liquidity: 200_000_000n },
      { slots: 194, liquidity: 400_000_000n },
    ]);
    expect(story.addMany(11)).toEqual([...repeat(9, 'general'), 'congestion*', 'fail']);
    expect(story.add({ outgoing: OTHER }).got).toBe('general');
  });

  test('are used in order by a peer with reputation', () => {
    expect(setUp({ reputation: 1e9 }).addMany(10)).toEqual([
      ...repeat(4, 'general'),
      ...repeat(4, 'protected*'),
      'congestion*',
      'fail',
    ]);
  });

  test('never include congestion for an HTLC that came accountable', () => {
    const got = setUp({ reputation: 1e9 }).addMany(9, { accountable: true });
    expect(got).toEqual([...repeat(4, 'protected*'), ...repeat(4, 'general*'), 'fail']);
  });

  test('are only the general one if the onion does not allow the signal', () => {
    expect(setUp({ reputation: 1e9 }).addMany(5, { upgradable: false })).toEqual([...repeat(4, 'general'), 'fail']);
  });

  test('ration liquidity too', () => {
    const story = setUp({ reputation: 1e9 });
    const amounts = [400_001n, 300_001n, 400_000n, 100_000n, 99_999n];
    const htlcs = amounts.map((amount) => story.add({ amount }));
    expect(htlcs.map(({ got }) => got)).toEqual(['fail', 'general', 'protected*', 'fail', 'congestion*']);
    expect(story.view(IN).buckets.general.used).toEqual({ slots: 4, liquidity: 300_001n });
    story.resolve(htlcs[1], false);
    expect(story.addMany(4)).toEqual(repeat(4, 'general'));
  });

  test('do not exist for a channel without limits, which still drops what is accountable and has no reputation', () => {
    const story = setUp({ limits: null });
    expect(story.manager.addHtlc(story.htlc(), story.moment())).toEqual({ kind: 'forward', accountable: false });
    expect(story.add({ accountable: true }).got).toBe('fail');
  });
});

test("a pair's general slots come from ChaCha20, keyed by the salt and both whole channel ids", () => {
  for (const [outOf, count] of [
    [193, 9],
    [45, 5],
    [5, 5],
    [473, 23],
  ]) {
    const key = createHmac('sha256', SALT)
      .update(Buffer.from(IN + OUT, 'hex'))
      .digest();
    const stream = createCipheriv('chacha20', key, Buffer.alloc(16)).update(Buffer.alloc(1024));
    const draws = Array.from({ length: 256 }, (_, i) => stream.readUInt32LE(4 * i) % outOf);
    expect(assignedSlots(SALT, IN, OUT, outOf)).toEqual([...new Set(draws)].slice(0, count));
  }
});

describe('the congestion bucket', () => {
  test('takes one HTLC at a time from each channel, while it has slots', () => {
    const story = setUp();
    story.fillGeneral();
    const first = story.add();
    const others = [OUT, OTHER, THIRD].map((outgoing) => story.add({ outgoing }).got);
    expect([first.got, ...others]).toEqual(['congestion*', 'fail', 'congestion*', 'fail']);
    expect(story.resolve(first, false, 90 * SECOND).misuse).toBeUndefined();
    expect(story.add().got).toBe('congestion*');
  });

  test('bans a slow channel for two weeks', () => {
    const story = setUp();
    story.fillGeneral();
    const { misuse } = story.resolve(story.add(), true, 91 * SECOND);
    expect(misuse).toEqual({ incoming: IN, outgoing: OUT, at: story.now });
    story.now += 2 * WEEK - 1;
    expect([story.add().got, story.add({ outgoing: OTHER }).got]).toEqual(['fail', 'congestion*']);
    story.now += 1;
    expect(story.add().got).toBe('congestion*');
  });
});

test('a clock that steps back blocks nothing, and changes no score', () => {
  const story = setUp({ earnings: 1_000_000, reputation: 1_000_000 });
  story.now += 20 * WEEK;
  story.resolve(story.add(), true);
  story.fillGeneral();
  story.resolve(story.add({ outgoing: OTHER }), false, 91 * SECOND);
  const pending = story.add();
  const [revenue, reputation] = [story.view(IN).revenue, story.view(OUT).reputation];

  story.resolve(pending, true, -52 * WEEK);
  expect(Number(story.view(OUT).reputation - reputation)).toBeCloseTo(1_000, -1);
  expect(Number(story.view(IN).revenue) / Number(revenue)).toBeCloseTo(1, 2);
  expect([story.add().got, story.add({ outgoing: OTHER }).got]).toEqual(['protected*', 'congestion*']);
});

test('a replayed HTLC that no longer fits takes no place, is still a risk, and resolves once', () => {
  const story = setUp();
  const htlc = story.htlc({ accountable: true });
  const empty = story.view(IN);
  expect(story.manager.trackHtlc(htlc, true, story.moment()).kind).toBe('fail');
  expect([story.view(IN), story.view(OUT).inFlightRisk]).toEqual([empty, 19_000n]);
  expect([1, 2].map(() => story.resolve(htlc, true).standings.size)).toEqual([2, 0]);
  expect(story.view(OUT)).toMatchObject({ reputation: 1_000n, inFlightRisk: 0n });
});

test('a removed channel leaves no risk behind, and its HTLCs keep their places upstream until they end', () => {
  const story = setUp({ reputation: 1e9 });
  story.add({ incoming: OTHER, accountable: true });
  const htlc = story.add();
  story.manager.removeChannel(OTHER);
  expect(story.view(OUT).inFlightRisk).toBe(0n);
  story.manager.removeChannel(OUT);
  expect(story.view(IN).buckets.general.used.slots).toBe(1);
  expect([...story.resolve(htlc, true).standings.keys()]).toEqual([IN]);
  expect(story.view(IN).buckets.general.used.slots).toBe(0);
});

test('a standing is stored to the msat, however bad it is', () => {
  const standing = { salt: SALT, reputation: -1e30, earnings: 12.6, history: WEEK, updatedAt: START };
  const stored = decode(storedStanding, encode(storedStanding, standing));
  expect(stored).toEqual({ ...standing, reputation: -2.1e18, earnings: 13 });
});

test('senseless settings and limits are refused', () => {
  const settings = [
    { resolutionPeriodSeconds: 0 },
    { revenueWindowSeconds: 0 },
    { reputationMultiplier: Number.NaN },
    { generalPercent: 0 },
    { congestionPercent: 0 },
    { generalPercent: 80 },
  ];
  for (const each of settings) expect(() => new ResourceManager(each)).toThrow(/Use a whole number from 1/);
  expect(() => setUp({ limits: { ...TEN_SLOTS, slots: 484 } })).toThrow(/at most 483/);
  expect(() => setUp({ limits: { ...TEN_SLOTS, slots: 4 } })).toThrow(/bucket empty/);
  expect(() => setUp({ limits: { ...TEN_SLOTS, liquidity: 9n } })).toThrow(/bucket empty/);
});

test('a failed call changes nothing, no bucket overflows, and all is free again in the end', () => {
  const CHANNELS = [IN, OUT, OTHER, THIRD];
  const anyChannel = fc.constantFrom(OUT, OUT, OTHER, THIRD, 'ff'.repeat(32));
  const anyCall = fc.record({
    kind: fc.constantFrom('add', 'add', 'add', 'resolve', 'addChannel'),
    wait: fc.constantFrom(0, SECOND, 200 * SECOND, -DAY, WEEK),
    settled: fc.boolean(),
    terms: fc.record({
      id: fc.nat(15),
      outgoing: anyChannel,
      amount: fc.constantFrom(0n, 50_000n, 60_000n, 250_000n),
      accountable: fc.constantFrom(false, false, true),
      upgradable: fc.constantFrom(true, true, false),
    }),
  });
  const attempt = (story, { kind, settled, terms }) => {
    try {
      if (kind === 'add') return story.add(terms).got;
      if (kind === 'resolve') return story.resolve(story.htlc(terms), settled);
      return story.manager.addChannel(terms.outgoing, { ...TEN_SLOTS, slots: 4 }, newStanding(SALT, 0));
    } catch (error) {
      if (error instanceof LeydenError) return 'fail';
      throw error;
    }
  };
  const stateOf = (story) => story.manager.channelIds().map(story.view);
  fc.assert(
    fc.property(fc.array(anyCall, { minLength: 30, maxLength: 60 }), (calls) => {
      // The twin is spared every call that fails, so any trace of one would make the two differ.
      const [story, twin] = [1, 2].map(() => setUp({ reputation: 100_000 }));
      for (const call of calls) {
        story.now += call.wait;
        twin.now = story.now;
        const result = attempt(story, call);
        if (result !== 'fail') expect(attempt(twin, call)).toEqual(result);
        const buckets = Object.values(story.view(IN).buckets);
        expect(
          buckets.filter(({ used, total }) => used.slots > total.slots || used.liquidity > total.liquidity),
        ).toEqual([]);
      }
      expect(stateOf(story)).toEqual(stateOf(twin));
      for (const { terms } of calls) story.resolve(story.htlc(terms), false);
      expect(story.view(IN).buckets).toEqual(setUp().view(IN).buckets);
      expect(CHANNELS.map((id) => story.view(id).inFlightRisk)).toEqual(repeat(4, 0n));
    }),
    { seed: 1, numRuns: 80 },
  );
});
