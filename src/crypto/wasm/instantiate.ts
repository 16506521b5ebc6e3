import { fromHex } from '../../values/bytes.ts';
import { BINARY_HEX } from './binary.generated.ts';
import type { WasmExports } from './exports.ts';

/** A new instance of the module. Rejects where WebAssembly or its SIMD is missing, or a page's policy forbids it. */
export async function instantiate(): Promise<WasmExports> {
  const binary = fromHex(BINARY_HEX);
  const { instance } = await WebAssembly.instantiate(binary);
  return instance.exports as unknown as WasmExports;
}
