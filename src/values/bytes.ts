export {
  bytesToHex as toHex,
  concatBytes,
  hexToBytes as fromHex,
  utf8ToBytes as fromUtf8,
} from '@noble/hashes/utils.js';

export const EMPTY: Uint8Array = new Uint8Array(0);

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
