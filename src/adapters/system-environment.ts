import type { Clock, Entropy, Environment, Log } from '../node/ports/environment.ts';

/** `setTimeout` fires at once when asked to wait longer than this, which is under 25 days. */
const LONGEST_TIMEOUT_MS = 2 ** 31 - 1;
/** `getRandomValues` throws when asked for more. */
const MOST_RANDOM_BYTES = 65_536;

const clock: Clock = {
  now: () => Date.now(),
  after(milliseconds, action) {
    let timer: ReturnType<typeof setTimeout>;
    const wait = (left: number): void => {
      timer =
        left > LONGEST_TIMEOUT_MS
          ? setTimeout(() => wait(left - LONGEST_TIMEOUT_MS), LONGEST_TIMEOUT_MS)
          : setTimeout(action, Math.max(0, left));
    };
    wait(milliseconds);
    return () => clearTimeout(timer);
  },
};

/** A call to the platform costs as much as a third of a signature, so short requests share one. */
const pool = new Uint8Array(1024);
let unused = 0;

/** What is handed out does not stay behind. */
function fillFromPool(bytes: Uint8Array): Uint8Array {
  if (bytes.length > unused) unused = crypto.getRandomValues(pool).length;
  unused -= bytes.length;
  bytes.set(pool.subarray(unused, unused + bytes.length));
  pool.fill(0, unused, unused + bytes.length);
  return bytes;
}

const entropy: Entropy = (length) => {
  const bytes = new Uint8Array(length);
  if (bytes.length <= pool.length) return fillFromPool(bytes);
  for (let start = 0; start < length; start += MOST_RANDOM_BYTES) {
    crypto.getRandomValues(bytes.subarray(start, start + MOST_RANDOM_BYTES));
  }
  return bytes;
};

/** The real clock and the platform's secure randomness, in a browser or under Node.js. Silent without `log`. */
export function systemEnvironment(log: Log = () => {}): Environment {
  return { clock, entropy, log };
}
