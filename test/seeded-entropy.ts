import { chacha20, sha256 } from '../src/crypto/index.ts';
import type { Entropy } from '../src/node/ports/environment.ts';
import { fromUtf8 } from '../src/values/bytes.ts';

/** The same seed gives the same bytes. */
export function seededEntropy(seed: string): Entropy {
  let calls = 0;
  return (length) => chacha20(sha256(fromUtf8(`${seed}/${calls++}`)), new Uint8Array(12), new Uint8Array(length));
}
