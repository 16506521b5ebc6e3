// RFC 6979, section 3.2: the HMAC-DRBG that gives ECDSA its nonces. It keeps the HMAC key between calls, so nothing
// else may use HMAC from `seedNonces` to the last `drawNonce`.
import { hmacFinish, hmacSetKey, hmacSetZeroKey, hmacStart } from '../symmetric/hmac';
import { sha256Update } from '../symmetric/sha256';

const K = memory.data(32, 8);
/** V, and the separator byte that follows it when the key changes. */
const V = memory.data(33, 8);

function advance(): void {
  hmacStart();
  sha256Update(V, 32);
  hmacFinish(V);
}

function rekey(separator: u8, seed: usize, seedLength: usize): void {
  store<u8>(V, separator, 32);
  hmacStart();
  sha256Update(V, 33);
  sha256Update(seed, seedLength);
  hmacFinish(K);
  hmacSetKey(K, 32);
  advance();
}

export function seedNonces(seed: usize, seedLength: usize): void {
  memory.fill(V, 1, 32);
  hmacSetZeroKey();
  rekey(0, seed, seedLength);
  rekey(1, seed, seedLength);
}

/** The address of the next 32-byte candidate. */
export function drawNonce(): usize {
  advance();
  return V;
}

export function rejectNonce(): void {
  rekey(0, 0, 0);
}
