// Memory has three parts, in this order:
//   static     constants and all working values (`memory.data`), put back as they were after every call
//   permanent  a pristine copy of the static part, and tables of public points
//   exchange   the arguments and results of one call, laid out by the caller and zeroed afterwards
// Nothing is allocated and no global holds a secret, so `wipe` cannot overlook one.

const PAGE: usize = 65536;

let permanentEnd: usize = (__heap_base + 63) & ~63;

/** Reserves zeroed memory that `wipe` leaves alone. For public values only, and only while the module starts. */
export function permanent(size: usize): usize {
  const start = permanentEnd;
  permanentEnd = (start + size + 63) & ~63;
  memory.grow(i32(permanentEnd / PAGE) + 1 - memory.size());
  return start;
}

const PRISTINE = permanent(__heap_base);
memory.copy(PRISTINE, 0, __heap_base);

export function exchangeStart(): usize {
  return permanentEnd;
}

export function wipe(exchangeEnd: usize): void {
  memory.copy(0, PRISTINE, __heap_base);
  memory.fill(permanentEnd, 0, exchangeEnd - permanentEnd);
}

/** For a few dozen bytes, in multiples of four, where `memory.copy` would cost more than the copying. */
export function copy(to: usize, from: usize, size: usize): void {
  for (let i: usize = 0; i < size; i += 4) store<u32>(to + i, load<u32>(from + i));
}

/** Copies if `mask` is all ones and not if it is zero, with the same memory accesses either way. */
export function copyIf(mask: i32, to: usize, from: usize, size: usize): void {
  for (let i: usize = 0; i < size; i += 4) {
    const kept = load<i32>(to + i);
    store<i32>(to + i, kept ^ ((kept ^ load<i32>(from + i)) & mask));
  }
}

/** All ones if the bytes, in multiples of four, are all zero. Constant time. */
export function zeroMask(a: usize, size: usize): i32 {
  let bits = 0;
  for (let i: usize = 0; i < size; i += 4) bits |= load<i32>(a + i);
  return ~((bits | -bits) >> 31);
}

/** Compares bytes, in multiples of four, in constant time. */
export function equal(a: usize, b: usize, size: usize): bool {
  let difference = 0;
  for (let i: usize = 0; i < size; i += 4) difference |= load<i32>(a + i) ^ load<i32>(b + i);
  return difference === 0;
}
