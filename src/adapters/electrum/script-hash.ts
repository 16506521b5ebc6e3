import { sha256 } from '../../crypto/index.ts';
import { toHex } from '../../values/bytes.ts';

/** The name by which an Electrum server knows an output script: its SHA-256, reversed, in hex. */
export const scriptHashOf = (script: Uint8Array): string => toHex(sha256(script).reverse());
