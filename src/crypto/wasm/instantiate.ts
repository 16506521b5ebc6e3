import { BINARY_BASE64 } from './binary.generated.ts';
import type { WasmExports } from './exports.ts';

/** A new instance of the module. Rejects where WebAssembly or its SIMD is missing, or a page's policy forbids it. */
export async function instantiate(): Promise<WasmExports> {
  const binary = Uint8Array.from(atob(BINARY_BASE64), (character) => character.charCodeAt(0));
  const { instance } = await WebAssembly.instantiate(binary);
  return instance.exports as unknown as WasmExports;
}
