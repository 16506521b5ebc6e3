// Poly1305 as RFC 8439's AEAD uses it, with every input padded to whole blocks. The sum, modulo 2^130 - 5, is
// four 32-bit limbs that are never fully carried, and a fifth for the top two bits.

const BLOCK = 16;

const R = memory.data(BLOCK, 16);
const SUM = memory.data(40, 8);
const PADDED = memory.data(BLOCK, 16);

/** Takes the first half of the one-time key, and clamps it. */
export function polyStart(key: usize): void {
  v128.store(R, v128.and(v128.load(key), i32x4(0x0fffffff, 0x0ffffffc, 0x0ffffffc, 0x0ffffffc)));
  for (let i: usize = 0; i < 40; i += 8) store<u64>(SUM + i, 0);
}

/**
 * With a block added, h0 is below 3.3·2^32, h1 to h3 below 3·2^32, and h4 at most 4. Every r is below 2^28, so a column
 * is below 14.6·2^60, and one round of carries restores those bounds.
 */
function absorbBlocks(data: usize, end: usize): void {
  const r0 = u64(load<u32>(R));
  const r1 = u64(load<u32>(R, 4));
  const r2 = u64(load<u32>(R, 8));
  const r3 = u64(load<u32>(R, 12));
  // 2^128 ≡ 5/4, and clamping has made these limbs multiples of four.
  const s1 = (r1 >> 2) * 5;
  const s2 = (r2 >> 2) * 5;
  const s3 = (r3 >> 2) * 5;
  let h0 = load<u64>(SUM);
  let h1 = load<u64>(SUM, 8);
  let h2 = load<u64>(SUM, 16);
  let h3 = load<u64>(SUM, 24);
  let h4 = load<u64>(SUM, 32);
  for (; data < end; data += BLOCK) {
    h0 += u64(i64.load32_u(data));
    h1 += u64(i64.load32_u(data, 4));
    h2 += u64(i64.load32_u(data, 8));
    h3 += u64(i64.load32_u(data, 12));
    h4 += 1;
    const d0 = h0 * r0 + h1 * s3 + h2 * s2 + h3 * s1;
    const d1 = h0 * r1 + h1 * r0 + h2 * s3 + h3 * s2 + h4 * s1;
    const d2 = h0 * r2 + h1 * r1 + h2 * r0 + h3 * s3 + h4 * s2;
    const d3 = h0 * r3 + h1 * r2 + h2 * r1 + h3 * r0 + h4 * s3;
    const d4 = h4 * r0 + (d3 >> 32);
    h0 = u64(u32(d0)) + (d4 >> 2) * 5;
    h1 = u64(u32(d1)) + (d0 >> 32);
    h2 = u64(u32(d2)) + (d1 >> 32);
    h3 = u64(u32(d3)) + (d2 >> 32);
    h4 = d4 & 3;
  }
  store<u64>(SUM, h0);
  store<u64>(SUM, h1, 8);
  store<u64>(SUM, h2, 16);
  store<u64>(SUM, h3, 24);
  store<u64>(SUM, h4, 32);
}

export function polyUpdatePadded(data: usize, length: usize): void {
  const rest = length % BLOCK;
  const tail = data + length - rest;
  absorbBlocks(data, tail);
  if (rest === 0) return;
  v128.store(PADDED, i32x4.splat(0));
  memory.copy(PADDED, tail, rest);
  absorbBlocks(PADDED, PADDED + BLOCK);
}

/** Adds the second half of the one-time key to the fully reduced sum. */
export function polyFinish(tag: usize, key: usize): void {
  // The sum is below twice the modulus, and at least the modulus exactly if adding 5 carries out of bit 130.
  // The tag keeps only 128 bits, so subtracting the modulus then comes to adding that 5.
  let excess: u64 = 5;
  for (let i: usize = 0; i < 32; i += 8) excess = (excess + load<u64>(SUM + i)) >> 32;
  let carry = ((excess + load<u64>(SUM, 32)) >> 2) * 5;
  for (let word: usize = 0; word < 4; word++) {
    carry += load<u64>(SUM + 8 * word) + u64(load<u32>(key + 4 * word, 16));
    store<u32>(tag + 4 * word, u32(carry));
    carry >>= 32;
  }
}
