/** Castagnoli's polynomial, with its bits reversed. */
const POLYNOMIAL = 0x82f63b78;

const REMAINDERS = Int32Array.from({ length: 256 }, (_, byte) => {
  let crc = byte;
  for (let bit = 0; bit < 8; bit++) crc = (crc >>> 1) ^ (crc & 1 ? POLYNOMIAL : 0);
  return crc;
});

/** Of the parts one after another. RFC 3720, appendix B.4. */
export function crc32c(...parts: readonly Uint8Array[]): number {
  let crc = ~0;
  for (const bytes of parts) {
    for (let i = 0; i < bytes.length; i++) {
      crc = (crc >>> 8) ^ (REMAINDERS[(crc ^ (bytes[i] as number)) & 0xff] as number);
    }
  }
  return ~crc >>> 0;
}
