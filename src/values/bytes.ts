import { utf8ToBytes } from '@noble/hashes/utils.js';

export { bytesToHex as toHex, concatBytes, hexToBytes as fromHex } from '@noble/hashes/utils.js';

export const EMPTY: Uint8Array = new Uint8Array(0);

/**
 * V8 keeps an array of up to this many bytes inside its heap, where it costs a tenth as much to make. Taking a view of
 * it moves it out.
 */
const SMALL = 64;

/** A plain array of its own, even if `source` is one of Node.js's buffers, whose `slice` does not copy. */
export function copyOf(source: Uint8Array, start: number, length: number): Uint8Array {
  const copy = new Uint8Array(length);
  if (length > SMALL) copy.set(source.subarray(start, start + length));
  else for (let i = 0; i < length; i++) copy[i] = source[start + i] as number;
  return copy;
}

/** Writes a byte for each character, or stops with `false` at the first that is not ASCII. */
export function writeAscii(target: Uint8Array, start: number, text: string): boolean {
  for (let i = 0; i < text.length; i++) {
    const code = text.charCodeAt(i);
    if (code > 0x7f) return false;
    target[start + i] = code;
  }
  return true;
}

export function fromUtf8(text: string): Uint8Array<ArrayBuffer> {
  const small = text.length <= SMALL && new Uint8Array(text.length);
  return small && writeAscii(small, 0, text) ? small : utf8ToBytes(text);
}

const utf8 = new TextDecoder('utf-8', { ignoreBOM: true });

/** Never fails: bytes that are not UTF-8 become U+FFFD. */
export const toUtf8 = (bytes: Uint8Array): string => utf8.decode(bytes);

/** Takes the same time wherever the difference lies, so it is safe for MACs and secrets. */
export function equalBytes(a: Uint8Array, b: Uint8Array): boolean {
  if (a.length !== b.length) return false;
  let difference = 0;
  for (let i = 0; i < a.length; i++) difference |= (a[i] as number) ^ (b[i] as number);
  return difference === 0;
}

/** Lexicographic order, in which a prefix comes first. For public data only. */
export function compareBytes(a: Uint8Array, b: Uint8Array): number {
  const shared = Math.min(a.length, b.length);
  for (let i = 0; i < shared; i++) {
    if (a[i] !== b[i]) return (a[i] as number) - (b[i] as number);
  }
  return a.length - b.length;
}
