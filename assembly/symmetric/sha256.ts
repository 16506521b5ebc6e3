// SHA-256. There is one running hash at a time.
import { copy } from '../memory';
import { compress, INITIAL_STATE } from '../unrolled/sha256.generated';

export const BLOCK: usize = 64;
const LENGTH_OFFSET: usize = BLOCK - 8;

const STATE = memory.data(32, 16);
const PENDING = memory.data(i32(BLOCK), 16);
/** The number of bytes hashed so far. */
const COUNT = memory.data(8, 8);

function restore(state: usize, count: u64): void {
  copy(STATE, state, 32);
  store<u64>(COUNT, count);
}

export function sha256Start(): void {
  restore(INITIAL_STATE, 0);
}

/** Saves the state after one whole block, for `sha256Resume`. */
export function sha256Prefix(state: usize, block: usize): void {
  copy(state, INITIAL_STATE, 32);
  compress(state, block);
}

export function sha256Resume(state: usize): void {
  restore(state, u64(BLOCK));
}

export function sha256Update(data: usize, length: usize): void {
  let filled = usize(load<u64>(COUNT)) % BLOCK;
  store<u64>(COUNT, load<u64>(COUNT) + u64(length));
  while (length > 0) {
    const taken = min(length, BLOCK - filled);
    if (taken === BLOCK) compress(STATE, data);
    else {
      memory.copy(PENDING + filled, data, taken);
      if (filled + taken === BLOCK) compress(STATE, PENDING);
    }
    filled = 0;
    data += taken;
    length -= taken;
  }
}

export function sha256Finish(out: usize): void {
  const count = load<u64>(COUNT);
  const filled = usize(count) % BLOCK;
  memory.fill(PENDING + filled, 0, BLOCK - filled);
  store<u8>(PENDING + filled, 0x80);
  if (filled >= LENGTH_OFFSET) {
    compress(STATE, PENDING);
    memory.fill(PENDING, 0, BLOCK);
  }
  store<u64>(PENDING, bswap<u64>(count * 8), LENGTH_OFFSET);
  compress(STATE, PENDING);
  for (let i: usize = 0; i < 32; i += 4) store<u32>(out + i, bswap<u32>(load<u32>(STATE + i)));
}

export function sha256Pair(out: usize, first: usize, firstLength: usize, second: usize, secondLength: usize): void {
  sha256Start();
  sha256Update(first, firstLength);
  sha256Update(second, secondLength);
  sha256Finish(out);
}

export function sha256(out: usize, data: usize, length: usize): void {
  sha256Pair(out, data, length, 0, 0);
}

export function sha256d(out: usize, data: usize, length: usize): void {
  sha256(out, data, length);
  sha256(out, out, 32);
}
