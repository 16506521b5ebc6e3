import { afterEach, expect, test, vi } from 'vitest';
import { toHex } from '../values/bytes.ts';

const HASH_OF_NOTHING = 'e3b0c44298fc1c149afbf4c8996fb92427ae41e4649b934ca495991b7852b855';

function unloaded() {
  vi.resetModules();
  return import('./index.ts');
}

afterEach(() => {
  vi.unstubAllGlobals();
  vi.restoreAllMocks();
});

test('nothing works before it is loaded, and the error says what to do', async () => {
  const crypto = await unloaded();
  expect(() => crypto.sha256(new Uint8Array())).toThrow('Wait for loadCrypto()');
});

test('WASM is the default, is loaded once, and has a plain function for each method', async () => {
  const crypto = await unloaded();
  const [first, second] = await Promise.all([crypto.loadCrypto(), crypto.loadCrypto()]);
  expect(second).toBe(first);
  expect(crypto.cryptoBackendName()).toBe('wasm');
  for (const method of Object.keys(first).filter((key) => key !== 'name')) {
    const args = Array.from({ length: first[method].length }, (_, position) => position);
    vi.spyOn(first, method).mockImplementation((...received) => [method, ...received]);
    expect(crypto[method](...args).slice(0, args.length + 1)).toEqual([method, ...args]);
  }
});

test.each([
  ['is missing', () => vi.stubGlobal('WebAssembly', undefined)],
  ['has no SIMD', () => vi.spyOn(WebAssembly, 'instantiate').mockRejectedValue(new WebAssembly.CompileError('opcode'))],
])('noble steps in where WebAssembly %s', async (_, breakWasm) => {
  const crypto = await unloaded();
  breakWasm();
  await crypto.loadCrypto();
  expect(crypto.cryptoBackendName()).toBe('noble');
  expect(toHex(crypto.sha256(new Uint8Array()))).toBe(HASH_OF_NOTHING);
});

test('text is refused where bytes are due, and never hashed as zeros', async () => {
  const { sha256, publicKey } = await (await unloaded()).loadCrypto();
  expect(() => sha256('text')).toThrow('Uint8Array');
  expect(() => publicKey('1'.repeat(32))).toThrow('Uint8Array');
});
