// HMAC-SHA256. A key stays set for any number of messages: start, `sha256Update`, finish.
import { copy, permanent } from '../memory';
import { BLOCK, sha256, sha256Finish, sha256Prefix, sha256Resume, sha256Update } from './sha256';

const INNER_PAD: u8 = 0x36;
const OUTER_PAD: u8 = 0x5c;

const PADDED_KEY = memory.data(i32(BLOCK), 16);
const INNER_STATE = memory.data(32, 16);
const OUTER_STATE = memory.data(32, 16);
const INNER_HASH = memory.data(32, 16);

function absorbKey(state: usize, pad: u8): void {
  for (let i: usize = 0; i < BLOCK; i += 16) {
    v128.store(PADDED_KEY + i, v128.xor(v128.load(PADDED_KEY + i), i8x16.splat(pad)));
  }
  sha256Prefix(state, PADDED_KEY);
}

export function hmacSetKey(key: usize, length: usize): void {
  memory.fill(PADDED_KEY, 0, BLOCK);
  if (length > BLOCK) sha256(PADDED_KEY, key, length);
  else memory.copy(PADDED_KEY, key, length);
  absorbKey(INNER_STATE, INNER_PAD);
  absorbKey(OUTER_STATE, INNER_PAD ^ OUTER_PAD);
}

const ZERO_KEY_STATES = permanent(64);
let hasZeroKeyStates = false;

/** As `hmacSetKey` for a key of zeros, which every signature starts with, but without hashing it again. */
export function hmacSetZeroKey(): void {
  if (!hasZeroKeyStates) {
    hmacSetKey(0, 0);
    copy(ZERO_KEY_STATES, INNER_STATE, 32);
    copy(ZERO_KEY_STATES + 32, OUTER_STATE, 32);
    hasZeroKeyStates = true;
  }
  copy(INNER_STATE, ZERO_KEY_STATES, 32);
  copy(OUTER_STATE, ZERO_KEY_STATES + 32, 32);
}

export function hmacStart(): void {
  sha256Resume(INNER_STATE);
}

export function hmacFinish(out: usize): void {
  sha256Finish(INNER_HASH);
  sha256Resume(OUTER_STATE);
  sha256Update(INNER_HASH, 32);
  sha256Finish(out);
}

export function hmacSha256(out: usize, key: usize, keyLength: usize, data: usize, length: usize): void {
  hmacSetKey(key, keyLength);
  hmacStart();
  sha256Update(data, length);
  hmacFinish(out);
}
