// Unsigned 256-bit integers as eight 32-bit words, least significant first. All in constant time.
// A mask is all ones for true and zero for false.

/** Room for any number: eight words or nine limbs. Words are followed by zeros, which `wordsBits` may read. */
export const NUMBER = 40;

/** Converts 32 big-endian bytes to words, or back. The two must not overlap. */
export function reverseBytes(r: usize, a: usize): void {
  for (let i: usize = 0; i < 32; i += 4) store<u32>(r + i, bswap<u32>(load<u32>(a + 28 - i)));
}

/** Returns the carry as a mask. */
export function wordsAdd(r: usize, a: usize, b: usize): i32 {
  let carry: i64 = 0;
  for (let i: usize = 0; i < 32; i += 4) {
    carry += i64(load<u32>(a + i)) + i64(load<u32>(b + i));
    store<u32>(r + i, u32(carry));
    carry >>= 32;
  }
  return -i32(carry);
}

/** Returns the borrow as a mask. */
export function wordsSub(r: usize, a: usize, b: usize): i32 {
  let borrow: i64 = 0;
  for (let i: usize = 0; i < 32; i += 4) {
    borrow += i64(load<u32>(a + i)) - i64(load<u32>(b + i));
    store<u32>(r + i, u32(borrow));
    borrow >>= 32;
  }
  return i32(borrow);
}

const DISCARDED = memory.data(NUMBER, 8);

export function wordsBelow(a: usize, b: usize): i32 {
  return wordsSub(DISCARDED, a, b);
}

/** Adds a·b to the first `aSize` bytes at `r`, and writes a result of `aSize + bSize` bytes there. */
export function wordsMulAdd(r: usize, a: usize, aSize: usize, b: usize, bSize: usize): void {
  for (let j: usize = 0; j < bSize; j += 4) {
    const factor = u64(load<u32>(b + j));
    let carry: u64 = 0;
    for (let i: usize = 0; i < aSize; i += 4) {
      carry += u64(load<u32>(r + i + j)) + u64(load<u32>(a + i)) * factor;
      store<u32>(r + i + j, u32(carry));
      carry >>= 32;
    }
    store<u32>(r + aSize + j, u32(carry));
  }
}

/** Up to 29 bits from a public position. */
export function wordsBits(a: usize, position: i32, count: i32): i32 {
  return i32(load<u64>(a + usize(position >> 3)) >> u64(position & 7)) & ((1 << count) - 1);
}
