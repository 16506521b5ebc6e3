// Poly1305 as RFC 8439's AEAD uses it, with every input padded to whole blocks. Numbers modulo 2^130 - 5 are five
// 26-bit limbs.

const BLOCK = 16;
const MASK: u64 = (1 << 26) - 1;

const R = memory.data(40, 8);
const SUM = memory.data(40, 8);
const PADDED = memory.data(BLOCK, 16);

/** Takes the first half of the one-time key, and clamps it. */
export function polyStart(key: usize): void {
  store<u64>(R, load<u32>(key) & 0x3ffffff);
  store<u64>(R, (load<u32>(key, 3) >> 2) & 0x3ffff03, 8);
  store<u64>(R, (load<u32>(key, 6) >> 4) & 0x3ffc0ff, 16);
  store<u64>(R, (load<u32>(key, 9) >> 6) & 0x3f03fff, 24);
  store<u64>(R, (load<u32>(key, 12) >> 8) & 0x00fffff, 32);
  memory.fill(SUM, 0, 40);
}

function absorbBlocks(data: usize, end: usize): void {
  const r0 = load<u64>(R);
  const r1 = load<u64>(R, 8);
  const r2 = load<u64>(R, 16);
  const r3 = load<u64>(R, 24);
  const r4 = load<u64>(R, 32);
  // 2^130 ≡ 5, so products that pass the top limb wrap round five times as large.
  const s1 = r1 * 5;
  const s2 = r2 * 5;
  const s3 = r3 * 5;
  const s4 = r4 * 5;
  let h0 = load<u64>(SUM);
  let h1 = load<u64>(SUM, 8);
  let h2 = load<u64>(SUM, 16);
  let h3 = load<u64>(SUM, 24);
  let h4 = load<u64>(SUM, 32);
  for (; data < end; data += BLOCK) {
    h0 += u64(load<u32>(data)) & MASK;
    h1 += (u64(load<u32>(data, 3)) >> 2) & MASK;
    h2 += (u64(load<u32>(data, 6)) >> 4) & MASK;
    h3 += u64(load<u32>(data, 9)) >> 6;
    h4 += (u64(load<u32>(data, 12)) >> 8) | (1 << 24);
    const d0 = h0 * r0 + h1 * s4 + h2 * s3 + h3 * s2 + h4 * s1;
    const d1 = h0 * r1 + h1 * r0 + h2 * s4 + h3 * s3 + h4 * s2 + (d0 >> 26);
    const d2 = h0 * r2 + h1 * r1 + h2 * r0 + h3 * s4 + h4 * s3 + (d1 >> 26);
    const d3 = h0 * r3 + h1 * r2 + h2 * r1 + h3 * r0 + h4 * s4 + (d2 >> 26);
    const d4 = h0 * r4 + h1 * r3 + h2 * r2 + h3 * r1 + h4 * r0 + (d3 >> 26);
    const wrapped = (d0 & MASK) + (d4 >> 26) * 5;
    h0 = wrapped & MASK;
    h1 = (d1 & MASK) + (wrapped >> 26);
    h2 = d2 & MASK;
    h3 = d3 & MASK;
    h4 = d4 & MASK;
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
  for (let i: usize = 0; i < 40; i += 8) excess = (excess + load<u64>(SUM + i)) >> 26;
  let carry = excess * 5 + load<u64>(SUM);
  for (let word: usize = 0; word < 4; word++) {
    carry += (load<u64>(SUM + 8 * word, 8) << u64(26 - 6 * word)) + u64(load<u32>(key + 4 * word, 16));
    store<u32>(tag + 4 * word, u32(carry));
    carry >>= 32;
  }
}
