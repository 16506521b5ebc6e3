// RFC 8439 ChaCha20-Poly1305, in place. The tag follows the `length` bytes of text.
import { equal } from '../memory';
import { CHACHA_BLOCK, chacha20, chachaApply } from './chacha20';
import { polyFinish, polyStart, polyUpdatePadded } from './poly1305';

const TAG = 16;

const ONE_TIME_KEY = memory.data(CHACHA_BLOCK, 16);
const LENGTHS = memory.data(16, 16);
const EXPECTED_TAG = memory.data(TAG, 16);

/** Spends block 0 on the one-time key, which leaves the key stream where the text starts. */
function start(key: usize, nonce: usize): void {
  for (let i = 0; i < CHACHA_BLOCK; i += 16) v128.store(ONE_TIME_KEY + i, i32x4.splat(0));
  chacha20(ONE_TIME_KEY, CHACHA_BLOCK, key, nonce);
}

function authenticate(tag: usize, ciphertext: usize, length: usize, associated: usize, associatedLength: usize): void {
  store<u64>(LENGTHS, associatedLength);
  store<u64>(LENGTHS, length, 8);
  polyStart(ONE_TIME_KEY);
  polyUpdatePadded(associated, associatedLength);
  polyUpdatePadded(ciphertext, length);
  polyUpdatePadded(LENGTHS, 16);
  polyFinish(tag, ONE_TIME_KEY);
}

export function encrypt(
  text: usize,
  length: usize,
  key: usize,
  nonce: usize,
  associated: usize,
  associatedLength: usize,
): void {
  start(key, nonce);
  chachaApply(text, length);
  authenticate(text + length, text, length, associated, associatedLength);
}

/** Decrypts nothing unless the tag is right. */
export function decrypt(
  text: usize,
  length: usize,
  key: usize,
  nonce: usize,
  associated: usize,
  associatedLength: usize,
): bool {
  start(key, nonce);
  authenticate(EXPECTED_TAG, text, length, associated, associatedLength);
  if (!equal(EXPECTED_TAG, text + length, TAG)) return false;
  chachaApply(text, length);
  return true;
}
