import { expect, test } from 'vitest';
import { fromHex, toHex } from '../values/bytes.ts';
import { decode, encode } from '../wire/codec.ts';
import { bitsOf, blockHashOf, blockHeader, hasProofOfWork, targetOf, workOf } from './header.ts';
import { NETWORKS } from './networks.ts';

const genesis = {
  version: 1,
  previous: '00'.repeat(32),
  merkleRoot: '4a5e1e4baab89f3a32518a88c31bc87f618f76673e2cc77ab2127b7afdeda33b',
  time: 1231006505,
  bits: 0x1d00ffff,
  nonce: 2083236893,
};

test.each([
  ['mainnet', {}],
  ['signet', { time: 1598918400, nonce: 52613770 }],
  ['regtest', { time: 1296688602, nonce: 2 }],
  [
    'testnet',
    {
      merkleRoot: '7aa0a7ae1e223414cb807e40cd57e667b718e42aaf9306db9102fe28912b7b4e',
      time: 1714777860,
      nonce: 393743547,
    },
  ],
])('the genesis header of %s has the hash and the target that the network names', (name, fields) => {
  const header = { ...genesis, ...fields, bits: NETWORKS[name].powLimitBits };
  expect(blockHashOf(header)).toBe(NETWORKS[name].genesisHash);
  expect(hasProofOfWork(header)).toBe(true);
});

test('a header is 80 bytes, with its hashes reversed', () => {
  const bytes = encode(blockHeader, genesis);
  expect(toHex(bytes.subarray(36, 40))).toBe('3ba3edfd');
  expect(decode(blockHeader, bytes)).toEqual(genesis);
  expect(() => decode(blockHeader, fromHex('00'.repeat(79)))).toThrow(/too soon/);
});

test('another nonce loses the proof of work, and an impossible target never has it', () => {
  expect(hasProofOfWork({ ...genesis, nonce: 0 })).toBe(false);
  expect(hasProofOfWork({ ...genesis, bits: 0xff7fffff })).toBe(false);
});

test.each([
  [0x1d00ffff, 0xffffn << 208n],
  [0x05009234, 0x92340000n],
  [0x03123456, 0x123456n],
  [0x01123456, 0x12n],
  [0x01003456, 0n],
  [0x04923456, 0n],
  [0x21010000, 0n],
])('the bits %i stand for the target %s', (bits, target) => {
  expect(targetOf(bits)).toBe(target);
});

test('work is the expected number of hashes', () => {
  expect([0x1d00ffff, 0x207fffff, 0].map(workOf)).toEqual([0x100010001n, 2n, 0n]);
});

test.each([
  [0xffffn << 208n, 0x1d00ffff],
  [(1n << 224n) - 1n, 0x1d00ffff],
  [0x7fffffn << 232n, 0x207fffff],
  [0x80n, 0x02008000],
  [0x12n, 0x01120000],
])('the target %s is cut to the bits %i', (target, bits) => {
  expect(bitsOf(target)).toBe(bits);
});
