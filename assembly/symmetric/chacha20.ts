// RFC 8439 ChaCha20.
import { copy } from '../memory';
import { fourBlocks } from '../unrolled/chacha20.generated';

export const CHACHA_BLOCK = 64;
const BATCH: usize = 4 * CHACHA_BLOCK;
const COUNTER: usize = 48;

/** "expand 32-byte k", then room for the key, the block counter and the nonce. */
const STATE = memory.data<u32>([0x61707865, 0x3320646e, 0x79622d32, 0x6b206574, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0]);
const STREAM = memory.data(i32(BATCH), 16);
/** How much of STREAM is spent. */
let spent: usize = BATCH;

export function chachaStart(key: usize, nonce: usize, block: u32): void {
  copy(STATE + 16, key, 32);
  store<u32>(STATE, block, COUNTER);
  copy(STATE + COUNTER + 4, nonce, 12);
  spent = BATCH;
}

function mixBlock(data: usize, stream: usize): void {
  v128.store(data, v128.xor(v128.load(data), v128.load(stream)));
  v128.store(data, v128.xor(v128.load(data, 16), v128.load(stream, 16)), 16);
  v128.store(data, v128.xor(v128.load(data, 32), v128.load(stream, 32)), 32);
  v128.store(data, v128.xor(v128.load(data, 48), v128.load(stream, 48)), 48);
}

/** XORs the next `length` bytes of key stream into `data`. */
export function chachaApply(data: usize, length: usize): void {
  while (length > 0) {
    if (spent === BATCH) {
      fourBlocks(STREAM, STATE);
      store<u32>(STATE, load<u32>(STATE, COUNTER) + 4, COUNTER);
      spent = 0;
    }
    const stream = STREAM + spent;
    const taken = min(length, BATCH - spent);
    let i: usize = 0;
    for (; i + CHACHA_BLOCK <= taken; i += CHACHA_BLOCK) mixBlock(data + i, stream + i);
    for (; i + 16 <= taken; i += 16) v128.store(data + i, v128.xor(v128.load(data + i), v128.load(stream + i)));
    for (; i < taken; i++) store<u8>(data + i, load<u8>(data + i) ^ load<u8>(stream + i));
    spent += taken;
    data += taken;
    length -= taken;
  }
}

export function chacha20(data: usize, length: usize, key: usize, nonce: usize): void {
  chachaStart(key, nonce, 0);
  chachaApply(data, length);
}
