/** What a look-up gives for a key that is not there. */
export const ABSENT = -1;

/**
 * Numbers keys of one length from 0, in the order in which they came, with no object for any of them.
 *
 * Strangers choose the keys, so the hash is a salted tabulation: without the salt, nobody can pick keys that collide.
 */
export class KeyIndex {
  /** Key `n` begins at `n * keyLength`. Replaced when it grows. */
  keys = new Uint8Array(0);
  count = 0;
  /** Open addressing, at most half full. A slot holds a key's number plus one. */
  #slots = new Int32Array(1);
  readonly #tabulation: Int32Array;

  constructor(
    private readonly keyLength: number,
    salt: number,
  ) {
    this.#tabulation = new Int32Array(keyLength * 256);
    for (let i = 0; i < this.#tabulation.length; i++) this.#tabulation[i] = scramble(scramble(i) ^ salt);
  }

  get byteLength(): number {
    return this.keys.byteLength + this.#slots.byteLength + this.#tabulation.byteLength;
  }

  /** The number of the key that begins at `offset`, or `ABSENT`. */
  find(source: Uint8Array, offset: number): number {
    return (this.#slots[this.#slotOf(source, offset)] as number) - 1;
  }

  /** The number of that key, which is the next free one if the key is new. There must be room for it. */
  add(source: Uint8Array, offset: number): number {
    const slot = this.#slotOf(source, offset);
    if (this.#slots[slot] === 0) {
      const { keys, keyLength } = this;
      for (let i = 0, start = this.count * keyLength; i < keyLength; i++)
        keys[start + i] = source[offset + i] as number;
      this.#slots[slot] = ++this.count;
    }
    return (this.#slots[slot] as number) - 1;
  }

  /** Makes room for `room` keys. Given `kept`, only those stay, and are numbered in that order. */
  resize(room: number, kept?: Int32Array): void {
    const { keys, count, keyLength } = this;
    this.keys = new Uint8Array(room * keyLength);
    this.#slots = new Int32Array(2 ** Math.ceil(Math.log2(2 * room + 1)));
    this.count = 0;
    if (kept) for (const key of kept) this.add(keys, key * keyLength);
    else for (let key = 0; key < count; key++) this.add(keys, key * keyLength);
  }

  /** Where the key is, or else where it belongs. */
  #slotOf(source: Uint8Array, offset: number): number {
    const { keys, keyLength } = this;
    const slots = this.#slots;
    const tabulation = this.#tabulation;
    let hash = 0;
    for (let i = 0; i < keyLength; i++) hash ^= tabulation[(i << 8) | (source[offset + i] as number)] as number;
    const mask = slots.length - 1;
    for (let slot = hash & mask; ; slot = (slot + 1) & mask) {
      const start = ((slots[slot] as number) - 1) * keyLength;
      if (start < 0) return slot;
      let same = 0;
      while (same < keyLength && keys[start + same] === source[offset + same]) same++;
      if (same === keyLength) return slot;
    }
  }
}

/** MurmurHash3's last step: every bit of the input reaches every bit of the output. */
function scramble(value: number): number {
  const first = Math.imul(value ^ (value >>> 16), 0x85ebca6b);
  const second = Math.imul(first ^ (first >>> 13), 0xc2b2ae35);
  return second ^ (second >>> 16);
}
