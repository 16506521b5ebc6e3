// Does the time of a call depend on its secret? After Reparaz, Balasch and Verbauwhede's "dudect": time calls with a
// fixed secret and with random ones, in random order, and ask Welch's t-test whether the two kinds can be told apart.
import { ecdh, publicKey, sha256, sign } from '../../src/crypto/index.ts';
import { fromUtf8 } from '../../src/values/bytes.ts';
import type { Figures } from '../comparison.ts';

const WARM_UP_CALLS = 2000;
const CALLS = 30_000;
/** Chance passes this less than once in 10,000 checks. */
const T_LIMIT = 4.5;
/** Interruptions only ever add time and would drown a small leak, so each test keeps this share of the fastest calls. */
const CROPS = [0.5, 0.75, 0.9, 0.99];

/** The secret 1: nearly all zeros, so that any short cut for a zero bit, digit or limb is taken. */
const FIXED_SECRET = new Uint8Array(32).fill(1, 31);

type Routine = (secret: Uint8Array) => unknown;
interface Sample {
  readonly fixed: boolean;
  readonly time: number;
}

/** Both kinds of secret lie mixed in one buffer, made beforehand, so that only their values differ. */
function sample(routine: Routine, calls: number): Sample[] {
  const secrets = new Uint8Array(32 * calls);
  const kinds = crypto.getRandomValues(new Uint8Array(calls)).map((byte) => byte & 1);
  for (const [call, fixed] of kinds.entries()) {
    const slot = crypto.getRandomValues(secrets.subarray(32 * call, 32 * call + 32));
    if (fixed) slot.set(FIXED_SECRET);
  }
  const times = new Float64Array(calls);
  for (let call = 0; call < calls; call++) {
    const secret = secrets.subarray(32 * call, 32 * call + 32);
    const start = performance.now();
    routine(secret);
    times[call] = performance.now() - start;
  }
  return Array.from(times, (time, call) => ({ fixed: kinds[call] === 1, time }));
}

/** The mean time of one kind, and the variance of that mean. */
function estimate(samples: readonly Sample[], fixed: boolean) {
  const times = samples.filter((each) => each.fixed === fixed).map(({ time }) => time);
  const mean = times.reduce((sum, time) => sum + time, 0) / times.length;
  const squares = times.reduce((sum, time) => sum + (time - mean) ** 2, 0);
  return { mean, variance: squares / (times.length - 1) / times.length };
}

function welch(samples: readonly Sample[]): number {
  const [fixed, random] = [estimate(samples, true), estimate(samples, false)];
  return Math.abs(fixed.mean - random.mean) / Math.sqrt(fixed.variance + random.variance);
}

/** The largest |t| of the crops. One in which a kind is absent, or a coarse clock saw no spread, has none. */
function evidenceOfLeak(routine: Routine): number {
  sample(routine, WARM_UP_CALLS);
  const samples = sample(routine, CALLS).sort((a, b) => a.time - b.time);
  const scores = CROPS.map((share) => welch(samples.slice(0, share * CALLS))).filter(Number.isFinite);
  if (scores.length === 0) throw new Error('The clock is too coarse to time single calls.');
  return Math.max(...scores);
}

function figures(t: number, expected: 'constant' | 'leaky'): Figures {
  const ratio = expected === 'constant' ? T_LIMIT / t : t / T_LIMIT;
  const rivalName = `the limit: ${t > T_LIMIT ? 'LEAK FOUND' : 'no leak found'}${expected === 'leaky' ? ', in a routine made to leak' : ''}`;
  return { unit: '|t|', ours: t, rival: T_LIMIT, rivalName, ratio };
}

/** Leaks one bit, by a few hundredths of its time: a secret with its top bit set costs one more hash. */
function leakyPublicKey(secret: Uint8Array): Uint8Array {
  if ((secret[0] ?? 0) >= 0x80) sha256(secret);
  return publicKey(secret);
}

/** A ratio above 1 is the verdict that should be: no leak in the real routines, and a leak in the control. */
export const timingChecks: Readonly<Record<string, () => Figures>> = {
  'timing-sign'() {
    const hash = sha256(fromUtf8('hash'));
    return figures(
      evidenceOfLeak((secret) => sign(hash, secret)),
      'constant',
    );
  },
  'timing-public-key': () => figures(evidenceOfLeak(publicKey), 'constant'),
  'timing-ecdh'() {
    const key = publicKey(sha256(fromUtf8('peer')));
    return figures(
      evidenceOfLeak((secret) => ecdh(secret, key)),
      'constant',
    );
  },
  'timing-leaky-control': () => figures(evidenceOfLeak(leakyPublicKey), 'leaky'),
};
